package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/shell"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/run/slurm"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/internal/simulate"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
)

type simulateFlags struct {
	out, data, task                   string
	models, overrides                 []string
	replication, threads, submit      int
	fresh, summarise, dryRun, requeue bool
}

func init() {
	var f simulateFlags
	cmd := &cobra.Command{
		Use:   "simulate CONFIG [-- SBATCH-OPTION...]",
		Short: "Write simulated data, or run a Monte Carlo study of a config's models",
		Long: `Fit a config's models to many data sets drawn as its [simulation] table says, and print their
bias, RMSE, coverage, rejection rates and efficiencies against the truth. With --data, write one data set.

Run again, a study goes on from where it stopped. Raise simulation.replications to extend it.`,
		Example: `  bsfa example simulate-kk-1
  bsfa simulate simulate-kk-1.toml
  bsfa simulate study.toml --data drawn.csv
  bsfa simulate study.toml --set simulation.replications=25000 --submit 50 -- --time=1:00:00`,
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash > 0 && cmd.Flags().Changed("submit") {
				args = args[:dash]
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1:]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.data, "data", "", "write one data set to this CSV `FILE`, or for - to standard output, and fit nothing")
	flags.IntVar(&f.replication, "replication", 1, "with --data, write the data of replication `K`")
	flags.StringVar(&f.out, "out", "", "the study's folder `DIR` (default: simulations/NAME, for the config NAME.toml)")
	addModelFlag(cmd, &f.models)
	addSetFlag(cmd, &f.overrides)
	addThreadsFlag(cmd, &f.threads)
	flags.BoolVar(&f.fresh, "fresh", false, "discard the models' saved fits and start again; with --data, replace the file")
	flags.BoolVar(&f.summarise, "summarise", false, "fit nothing, and sum up the replications that are done")
	flags.IntVar(&f.submit, "submit", 0, "run the study as a Slurm job array of `N` tasks; what follows -- goes to sbatch")
	flags.BoolVar(&f.dryRun, "dry-run", false, "with --submit, print the scripts, and neither write nor submit anything")
	flags.StringVar(&f.task, "task", "", "run only share `K/N` of the replications, while other processes run the rest")
	flags.BoolVar(&f.requeue, "requeue", false, "in a Slurm job, stop on SIGUSR1 and requeue the job")
	cmd.MarkFlagsMutuallyExclusive("data", "summarise", "submit", "task")
	cmd.MarkFlagsMutuallyExclusive("fresh", "summarise", "task")
	cmd.MarkFlagsMutuallyExclusive("data", "out")
	cmd.MarkFlagsMutuallyExclusive("data", "model")
	root.AddCommand(cmd)
}

func (f *simulateFlags) run(cmd *cobra.Command, configPath string, sbatchOptions []string) error {
	given := cmd.Flags().Changed
	switch {
	case given("replication") && (!given("data") || f.replication < 1):
		return problem.At("--replication", "chooses the data set that --data writes, and counts from 1")
	case f.dryRun && !given("submit"), given("submit") && f.submit < 1:
		return problem.At("--submit", "give the number of Slurm tasks, such as --submit 20")
	case given("data") && f.data != "-" && !strings.EqualFold(filepath.Ext(f.data), ".csv"):
		return problem.At("--data", "the data set is written as CSV, so give a name such as drawn.csv")
	}
	settings, err := prepare.ReadConfig(configPath, f.overrides)
	if err != nil {
		return err
	}
	if given("data") {
		return f.writeData(settings)
	}
	if f.out == "" {
		f.out = filepath.Join("simulations", strings.TrimSuffix(filepath.Base(configPath), filepath.Ext(configPath)))
	}
	study, err := simulate.Open(settings, simulate.Options{Dir: f.out, Models: f.models, Fresh: f.fresh, Display: progress.New(os.Stderr)})
	if err != nil {
		return err
	}
	noteDataFile(settings, study.Process)
	if settings.Chains.TargetESS > 0 {
		fmt.Fprintln(os.Stderr, "warning: a study does not use chains.target_ess; every chain has chains.draws draws")
	}
	switch {
	case given("submit"):
		return f.submitStudy(study, sbatchOptions)
	case f.summarise:
		return f.sumUp(study)
	}
	return f.runStudy(study)
}

func noteDataFile(settings *config.Study, source *generate.Process) {
	for _, note := range source.Notes {
		fmt.Fprintf(os.Stderr, "%s: %s\n", settings.Data.File, report.OneLine(note))
	}
}

func (f *simulateFlags) writeData(settings *config.Study) error {
	if existing, err := os.Stat(f.data); err == nil && f.data != "-" {
		input, _ := os.Stat(settings.Data.File)
		switch {
		case os.SameFile(existing, input) || !existing.Mode().IsRegular():
			return problem.At(f.data, "this is the config's own data, or no plain file; give --data another name")
		case !f.fresh:
			return problem.At(f.data, "this file is there already; give another name, or replace it with --fresh")
		}
	}
	source, err := generate.New(settings)
	if err != nil {
		return err
	}
	noteDataFile(settings, source)
	data, err := source.Draw(f.replication)
	if err != nil {
		return err
	}
	if f.data == "-" {
		return generate.WriteCSV(os.Stdout, data)
	}
	if err := store.WriteFile(f.data, func(w io.Writer) error { return generate.WriteCSV(w, data) }); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Wrote %s to %s. To fit them: %s\n", wording.Plural(data.Rows, "row"), f.data,
		shell.Command("bsfa", "run", settings.Path, "--set", "data.file="+f.data))
	return nil
}

func (f *simulateFlags) runStudy(study *simulate.Study) error {
	threads, err := threadCount(f.threads)
	if err != nil {
		return err
	}
	if f.threads != 0 {
		runtime.GOMAXPROCS(threads)
	}
	task := simulate.Whole
	if f.task != "" {
		_, err := fmt.Sscanf(f.task+"\n", "%d/%d\n", &task.Number, &task.Count)
		if err != nil || task.Number < 1 || task.Number > task.Count || task.Count > 1e6 {
			return problem.At("--task "+f.task, "write K/N with K from 1 to N, such as --task 3/20")
		}
	}
	ctx := untilSignalled(f.requeue)
	if limit := study.Config.Chains.MaxTime; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, errors.New("chains.max_time has passed"))
		defer cancel()
	}
	if err := study.Reserve(); err != nil {
		return err
	}
	made, err := study.Run(ctx, task, threads)
	switch {
	case err != nil && errors.Is(err, ctx.Err()):
		fmt.Fprintf(os.Stderr, "bsfa: stopped early (%v). The fits so far are in %s, and the same command goes on from there.\n", context.Cause(ctx), f.out)
		// A task that made no headway within its limit would come back for ever.
		if made > 0 && errors.Is(context.Cause(ctx), slurm.ErrTimeLimit) {
			fmt.Fprintln(os.Stderr, "bsfa: requeueing the job")
			if err := slurm.Requeue(); err != nil {
				return err
			}
		}
		return statusStopped
	case err != nil:
		return err
	case f.task != "":
		fmt.Fprintf(os.Stderr, "Task %s is done. Once all are, --summarise in its place writes the tables.\n", f.task)
		return nil
	}
	return f.sumUp(study)
}

func (f *simulateFlags) sumUp(study *simulate.Study) error {
	summary, status, fits := study.Summarise(), statusDone, 0
	for _, model := range summary.Models {
		fits += len(model.Fits)
		if model.Count(simulate.Converged) < len(model.Fits) {
			status.worsen(statusNotConverged)
		}
		if slices.ContainsFunc(model.Fits, func(fit simulate.Fit) bool { return fit.Internal }) {
			status.worsen(statusFailed)
		}
	}
	if fits == 0 {
		return problem.At(f.out, "holds no fits of this study yet; run it without --summarise, or give its folder with --out")
	}
	if err := summary.Save(f.out); err != nil {
		return err
	}
	if err := summary.Print(os.Stdout); err != nil && !filesys.IsClosedPipe(err) {
		return err
	}
	if len(summary.Unused) > 0 {
		fmt.Fprintf(os.Stderr, "warning: simulation.truth gives %s, which no model has; check the spelling\n", wording.List(summary.Unused))
	}
	if left := len(study.Left(simulate.Whole)); left > 0 {
		fmt.Fprintf(os.Stderr, "bsfa: the study lacks %s; run or submit it again to go on.\n", wording.Plural(left, "replication"))
		status.worsen(statusStopped)
	}
	fmt.Fprintln(os.Stderr, "Results are in", f.out)
	return status.orNil()
}
