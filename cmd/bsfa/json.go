package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/export"
)

// Under --json a command fills in the document, and prints none of its own results.
var (
	asJSON   bool
	document export.Document
)

func addJSONFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&asJSON, "json", false, "print lines of JSON for another program, and last the result or the error")
}

// results is where a command prints its tables for a reader.
func results() io.Writer {
	if asJSON {
		return io.Discard
	}
	return os.Stdout
}

func printDocument(status exitStatus, err error) error {
	document.Version, document.Status = programVersion(), int(status)
	if err != nil && !errors.As(err, &status) {
		document.Fail(err)
	}
	return document.Write(os.Stdout)
}

// documentFolder adds the named models of a folder, or all of them.
func documentFolder(ctx context.Context, dir string, names []string) error {
	run, err := compare.Open(ctx, []string{dir}, names)
	if err != nil {
		return err
	}
	document.Folder = dir
	return document.AddRun(run)
}
