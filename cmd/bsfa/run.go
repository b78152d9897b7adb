package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/shell"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/run/slurm"
	"github.com/bsfa-go/bsfa/internal/run/study"
	"github.com/bsfa-go/bsfa/models"
)

// studyFlags are those that run and submit share.
type studyFlags struct {
	out               string
	models, overrides []string
	fresh             bool
}

func (f *studyFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.out, "out", "", "the run folder `DIR` (default: runs/NAME, for the config NAME.toml)")
	addModelFlag(cmd, &f.models)
	addSetFlag(cmd, &f.overrides)
	cmd.Flags().BoolVar(&f.fresh, "fresh", false, "discard the models' results and draws in the folder, and start again")
}

// load makes every check, and prints what concerns no one model.
func (f *studyFlags) load(configPath string) (*prepare.Study, study.Options, error) {
	options := study.Options{Dir: f.out, Version: programVersion(), Fresh: f.fresh, Display: progress.New(os.Stderr)}
	if asJSON {
		options.Display = progress.NewJSON(os.Stdout)
	}
	if f.out == "" {
		name := filepath.Base(configPath)
		options.Dir = filepath.Join("runs", strings.TrimSuffix(name, filepath.Ext(name)))
	}
	loaded, err := prepare.Load(configPath, f.overrides, f.models)
	if err != nil {
		return nil, options, err
	}
	for _, note := range loaded.Notes {
		options.Display.Notef("%s: %s", loaded.Config.Data.File, report.OneLine(note))
	}
	var drops report.Warnings
	for _, model := range loaded.Models {
		for _, drop := range model.Dropped {
			drops.Add(model.Spec.Name, models.Warning{Message: wording.Plural(drop.Count, "row") + " dropped: " + drop.Reason})
		}
	}
	for _, drop := range drops {
		options.Display.Notef("%s: %s", wording.List(drop.Models), report.OneLine(drop.Message))
	}
	var warnings report.Warnings
	warnings.Add("", loaded.Warnings...)
	_ = warnings.Write(os.Stderr)
	return loaded, options, nil
}

type runFlags struct {
	studyFlags
	chains          []int
	threads         int
	checkpointEvery time.Duration
	requeue         bool
}

func init() {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run CONFIG",
		Short: "Fit a config's models into a run folder, and print their tables",
		Long: `Fit a config's models into a run folder, and print their tables.

Of several models it prints each one's verdict and warnings, and one table of them side
by side; bsfa summary prints each in full.

Run again, it goes on from where it stopped, and ends as an unbroken run would.
Raise chains.draws or chains.count to extend a run, or add a model to fit that one.`,
		Example: "  bsfa run study.toml\n  bsfa run study.toml --model permanent --set chains.draws=50000",
		Args:    cobra.ExactArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return flags.run(args[0]) },
	}
	flags.addTo(cmd)
	cmd.Flags().IntSliceVar(&flags.chains, "chain", nil, "run only chain `K`, while other processes run the rest; may be repeated")
	addThreadsFlag(cmd, &flags.threads)
	cmd.Flags().DurationVar(&flags.checkpointEvery, "checkpoint-every", study.DefaultCheckpointEvery, "the longest `TIME` between a chain's checkpoints")
	cmd.Flags().BoolVar(&flags.requeue, "requeue", false, "in a Slurm job, stop on SIGUSR1 and requeue the job")
	addJSONFlag(cmd)
	root.AddCommand(cmd)
}

func (f *runFlags) run(configPath string) error {
	threads, err := threadCount(f.threads)
	if err != nil {
		return err
	}
	if f.checkpointEvery <= 0 {
		return problem.At("--checkpoint-every", "give a time above zero, such as 20s")
	}
	if f.fresh && f.requeue {
		return problem.At("--fresh", "with --requeue, the job would discard its own work each time it came back; leave it out, and delete the folder first")
	}
	if f.threads != 0 {
		runtime.GOMAXPROCS(threads)
	}
	ctx := untilSignalled(f.requeue)
	loaded, options, err := f.load(configPath)
	if err != nil {
		return err
	}
	options.Chains, options.Threads, options.CheckpointEvery = f.chains, threads, f.checkpointEvery

	several := len(loaded.Models) > 1
	ending := runEnding{again: "the same command", print: report.Summary}
	if several {
		ending.print = report.Brief
	}
	if f.fresh {
		ending.again += " without --fresh"
	}
	if err := study.Run(ctx, loaded, options, ending.add); errors.Is(err, study.ErrStopped) {
		ending.stop(err)
	} else if err != nil {
		return err
	}
	overview := several && len(ending.fitted) > 0
	if overview {
		fmt.Fprintln(results())
	}
	printTogether(ending.fitted, overview)
	if ending.stopped != nil {
		fmt.Fprintf(os.Stderr, "bsfa: %v. The work so far is in %s, and %s goes on from there.\n", ending.stopped, options.Dir, ending.again)
	} else if len(ending.fitted) > 0 {
		fmt.Fprintln(os.Stderr, "Results are in", options.Dir)
		if several {
			fmt.Fprintf(os.Stderr, "`%s` prints each model in full.\n", shell.Command("bsfa", "summary", options.Dir))
		}
	}
	noteOutdatedReport(options.Dir)
	// A task that made no headway within its limit would come back for ever.
	if ending.stopped != nil && ending.sampled && errors.Is(context.Cause(ctx), slurm.ErrTimeLimit) {
		fmt.Fprintln(os.Stderr, "bsfa: requeueing the job")
		if err := slurm.Requeue(); err != nil {
			return err
		}
	}
	if asJSON {
		document.AddNotesOf(loaded)
		var names []string
		for _, model := range ending.fitted {
			names = append(names, model.Name)
		}
		// The signal that stopped the run must not stop its account too.
		names = append(names, ending.unfitted...)
		if names != nil {
			return cmp.Or(documentFolder(context.WithoutCancel(ctx), options.Dir, names), ending.status.orNil())
		}
	}
	return ending.status.orNil()
}

// A runEnding prints each model as it ends, and gathers how the run did.
type runEnding struct {
	// again names the command that would resume the run.
	again    string
	print    func(io.Writer, report.Model) error
	status   exitStatus
	stopped  error
	fitted   []report.Model
	unfitted []string
	sampled  bool
}

func (e *runEnding) add(outcome study.Outcome) {
	name, err := outcome.Model.Spec.Name, outcome.Err
	e.sampled = e.sampled || outcome.Sampled
	var shown report.Model
	if err == nil {
		shown, err = report.ModelOf(outcome.Model, outcome.Description, outcome.Fit)
	}
	if err == nil {
		e.fitted = append(e.fitted, shown)
		if !outcome.Fit.Converged {
			e.status.worsen(statusNotConverged)
		}
		// A reader that wants no more, as head does, is no failure.
		err = printFit(e.print, shown)
		if filesys.IsClosedPipe(err) {
			return
		}
	}
	if err != nil {
		e.unfitted = append(e.unfitted, name)
	}
	switch {
	case errors.Is(err, study.ErrStopped):
		e.stop(err)
	case errors.Is(err, study.ErrElsewhere) && outcome.Model.Chains == nil:
		fmt.Fprintf(os.Stderr, "%s: left to the process that runs chain 1\n", name)
	case errors.Is(err, study.ErrElsewhere):
		fmt.Fprintf(os.Stderr, "%s: done here; the process that ends the last chain will write the results\n", name)
	case err != nil:
		fmt.Fprintf(os.Stderr, "bsfa: model %s failed: %v\n", name, err)
		if outcome.Model.Chains != nil && outcome.Fit == nil {
			fmt.Fprintf(os.Stderr, "Its chains are safe to their last checkpoints, and %s goes on from there.\n", e.again)
		}
		e.status.worsen(statusFailed)
	}
}

func (e *runEnding) stop(reason error) {
	e.stopped = reason
	e.status.worsen(statusStopped)
}
