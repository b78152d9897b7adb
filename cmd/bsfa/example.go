package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/shell"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/output/examples"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

func init() {
	root.AddCommand(&cobra.Command{
		Use:     "example [NAME] [DIR]",
		Short:   "List the examples, or write one out with its data",
		Long:    "List the examples, or write one out as DIR/NAME.toml with its data. DIR is the working folder unless given.",
		Example: "  bsfa example quickstart\n  bsfa run quickstart.toml",
		Args:    cobra.MaximumNArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			all, err := examples.All()
			switch {
			case err != nil:
				return err
			case len(args) == 0:
				listExamples(all)
				return nil
			}
			return writeExample(all, args[0], append(args, ".")[1])
		},
	})
}

func listExamples(all []examples.Example) {
	width := 0
	for _, example := range all {
		width = max(width, len(example.Name))
	}
	list := func(simulations bool) {
		for _, example := range all {
			if example.IsSimulation() == simulations {
				fmt.Printf("%-*s  %s\n", width, example.Name, example.Description)
			}
		}
	}
	list(false)
	fmt.Println("\nMonte Carlo studies, for bsfa simulate:")
	list(true)
}

func writeExample(all []examples.Example, name, dir string) error {
	var names []string
	for _, example := range all {
		if example.Name != name {
			names = append(names, example.Name)
			continue
		}
		if err := writeNewFiles(example.Files, dir); err != nil {
			return err
		}
		path := filepath.Join(dir, example.Files[0].Path)
		switch {
		case example.IsSimulation():
			fmt.Printf("Wrote %s. Next: bsfa simulate %s\n", path, shell.Command(path))
		case len(example.Files) == 1:
			fmt.Printf("Wrote %s. Its data is not part of bsfa: the file says how to get it.\n", path)
		default:
			fmt.Printf("Wrote %s and its data. Next: bsfa run %s\n", path, shell.Command(path))
		}
		return nil
	}
	return problem.At("", "there is no example %q; %s", name, suggest.Hint(name, names))
}

// writeNewFiles writes nothing if any of the files is there with other contents.
func writeNewFiles(files []examples.File, dir string) error {
	var missing []examples.File
	for _, file := range files {
		file.Path = filepath.Join(dir, filepath.FromSlash(file.Path))
		switch found, err := os.ReadFile(file.Path); {
		case errors.Is(err, fs.ErrNotExist):
			missing = append(missing, file)
		case err != nil:
			return problem.At(file.Path, "the example cannot go here (%v); give another folder", errors.Unwrap(err))
		case !bytes.Equal(found, file.Data):
			return problem.At(file.Path, "this file is there already, and is not the example's; move it, or give another folder")
		}
	}
	for _, file := range missing {
		if err := store.WriteFile(file.Path, func(w io.Writer) error { _, err := w.Write(file.Data); return err }); err != nil {
			return err
		}
	}
	return nil
}
