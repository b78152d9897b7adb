package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/shell"
	"github.com/bsfa-go/bsfa/internal/run/progress"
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
	job := submission{dir: options.Dir, options: sbatchOptions, dryRun: f.dryRun, howFar: "See how far it has come with: bsfa summary " + shell.Command(options.Dir)}
	job.tasks, job.final = f.commands(configPath, options.Dir, records)
	return job.submit(func() error { return study.Reserve(cmd.Context(), loaded, options) })
}

// commands has a task for each chain. Paths stay as the user gave them, since the
// tasks run in the same working folder.
func (f *submitFlags) commands(configPath, dir string, records []store.Record) (tasks [][]string, final []string) {
	run := []string{"run", "--out=" + dir}
	for _, override := range f.overrides {
		run = append(run, "--set="+override)
	}
	final = []string{"summary", "--save"}
	for _, record := range records {
		model := "--model=" + record.Spec.Name
		final = append(final, model)
		if record.Chains == nil {
			tasks = append(tasks, slices.Concat(run, []string{model, "--", configPath}))
			continue
		}
		for chain := 1; chain <= record.Chains.Count; chain++ {
			tasks = append(tasks, slices.Concat(run, []string{model, fmt.Sprint("--chain=", chain), "--requeue", "--", configPath}))
		}
	}
	return tasks, append(final, "--", dir)
}
