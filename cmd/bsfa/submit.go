package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/run/slurm"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/internal/run/study"
)

type submitFlags struct {
	studyFlags
	dryRun bool
}

func init() {
	var flags submitFlags
	cmd := &cobra.Command{
		Use:   "submit CONFIG [-- SBATCH-OPTION...]",
		Short: "Run a config as a Slurm job array",
		Long: `Run a config as a Slurm job array, with a task for each chain and for each model that
has none, and then a job that summarises the folder. The draws are those of bsfa run.

A chain that nears its time limit is saved and requeued. After any other stop, submit again.
Whatever follows -- goes to sbatch.`,
		Example: "  bsfa submit study.toml -- --time=8:00:00 --partition=long --mem=2G",
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash >= 0 {
				args = args[:dash]
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return flags.submit(cmd, args[0], args[1:]) },
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w (options for sbatch go last, after --)", err)
	})
	flags.addTo(cmd)
	cmd.Flags().BoolVar(&flags.dryRun, "dry-run", false, "print the scripts, and neither write nor submit anything")
	root.AddCommand(cmd)
}

func (f *submitFlags) submit(cmd *cobra.Command, configPath string, sbatchOptions []string) error {
	loaded, options, err := f.load(configPath)
	if err != nil {
		return err
	}
	if err := study.CheckSplit(loaded, "bsfa submit"); err != nil {
		return err
	}
	records, err := study.Preview(loaded, options)
	if err != nil {
		return err
	}
	// What the preview had to say has been said.
	options.Display = progress.New(io.Discard)
	array, err := f.array(configPath, options.Dir, records)
	if err != nil {
		return err
	}
	array.Options = sbatchOptions
	if err := array.Check(); err != nil {
		return err
	}
	if f.dryRun {
		return array.Print(os.Stdout)
	}
	if err := slurm.Available(); err != nil {
		return err
	}
	if err := study.Reserve(cmd.Context(), loaded, options); err != nil {
		return err
	}
	arrayID, finalID, err := array.Submit()
	if err != nil {
		return err
	}
	fmt.Printf("Submitted job %s, an array of %s, and job %s to summarise it.\nLogs are in %s. See how far it has come with: bsfa summary %s\n",
		arrayID, report.Plural(len(array.Tasks), "task"), finalID, store.SlurmDir(options.Dir), options.Dir)
	return nil
}

// array has a task for each chain. Paths stay as the user gave them, since the
// tasks run in the same working folder.
func (f *submitFlags) array(configPath, dir string, records []store.Record) (slurm.Array, error) {
	program, errProgram := os.Executable()
	workDir, errWorkDir := os.Getwd()
	absolute, errAbsolute := filepath.Abs(dir)
	if err := errors.Join(errProgram, errWorkDir, errAbsolute); err != nil {
		return slurm.Array{}, err
	}
	array := slurm.Array{Name: "bsfa-" + filepath.Base(absolute), WorkDir: workDir, Dir: store.SlurmDir(absolute)}
	run := []string{program, "run", "--out=" + dir}
	for _, override := range f.overrides {
		run = append(run, "--set="+override)
	}
	array.Final = []string{program, "summary", "--save"}
	for _, record := range records {
		model := "--model=" + record.Spec.Name
		array.Final = append(array.Final, model)
		if record.Chains == nil {
			array.Tasks = append(array.Tasks, slices.Concat(run, []string{model, "--", configPath}))
			continue
		}
		for chain := 1; chain <= record.Chains.Count; chain++ {
			array.Tasks = append(array.Tasks, slices.Concat(run, []string{model, fmt.Sprint("--chain=", chain), "--requeue", "--", configPath}))
		}
	}
	array.Final = append(array.Final, "--", dir)
	return array, nil
}
