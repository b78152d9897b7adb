package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/internal/run/study"
)

func init() {
	var names []string
	var save bool
	cmd := &cobra.Command{
		Use:   "summary DIR",
		Short: "Print the tables and diagnostics of a finished, stopped or running folder",
		Long: `Print the tables and diagnostics of a finished, stopped or running folder.

Chains that have not finished are summarised as of their last checkpoints. The exit
status is 3 if a model did not converge, 4 if one has not finished, and 1 if one failed.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return summariseFolder(cmd.Context(), args[0], names, save)
		},
	}
	addModelFlag(cmd, &names)
	cmd.Flags().BoolVar(&save, "save", false, "write the results of a model whose chains have all finished, if it has none")
	addJSONFlag(cmd)
	root.AddCommand(cmd)
}

func summariseFolder(ctx context.Context, dir string, names []string, save bool) error {
	folder, err := store.Open(dir)
	if err != nil {
		return err
	}
	chosen, err := namedModels(folder, names)
	if err != nil {
		return err
	}
	var status exitStatus
	var printed []report.Model
	for _, model := range chosen {
		ended, err := summariseModel(ctx, model, save, &printed)
		if filesys.IsClosedPipe(err) {
			return err
		} else if err != nil {
			fmt.Fprintf(os.Stderr, "bsfa: model %s cannot be summarised: %v\n", model.Spec.Name, err)
			ended = statusFailed
		}
		status.worsen(ended)
	}
	printTogether(printed, len(printed) > 1)
	noteOutdatedReport(dir)
	if asJSON {
		return cmp.Or(documentFolder(ctx, dir, names), status.orNil())
	}
	return status.orNil()
}

// namedModels returns all of a folder's models if there are no names.
func namedModels(folder *store.Folder, names []string) ([]*store.Model, error) {
	all := folder.Models()
	if len(all) == 0 {
		return nil, problem.At(folder.Dir, "the folder has no models; `bsfa run` fits them")
	}
	var known []string
	for _, model := range all {
		known = append(known, model.Spec.Name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, problem.At(folder.Dir, "there is no model %q; %s", name, suggest.Hint(name, known))
		}
	}
	return slices.DeleteFunc(all, func(m *store.Model) bool { return names != nil && !slices.Contains(names, m.Spec.Name) }), nil
}

func summariseModel(ctx context.Context, model *store.Model, save bool, printed *[]report.Model) (exitStatus, error) {
	if save {
		if err := study.SaveResult(ctx, model); err != nil {
			return statusFailed, err
		}
	}
	fit, err := study.Result(ctx, model)
	if errors.Is(err, store.ErrUnfinished) {
		return printUnfinished(model)
	} else if err != nil {
		return statusFailed, err
	}
	described, err := study.Describe(model)
	if err != nil {
		return statusFailed, err
	}
	shown, err := report.ModelOf(model, described, fit)
	if err != nil {
		return statusFailed, err
	}
	*printed = append(*printed, shown)
	switch err := printFit(report.Summary, shown); {
	case err != nil:
		return statusFailed, err
	case study.Provisional(fit):
		return printUnfinished(model)
	case !fit.Converged:
		return statusNotConverged, nil
	}
	return statusDone, nil
}

// printFit prints a model in full or in brief, and leaves its warnings to printTogether.
func printFit(print func(io.Writer, report.Model) error, shown report.Model) error {
	if err := print(results(), shown); err != nil {
		return fmt.Errorf("its results are saved, but cannot be printed: %w", err)
	}
	return nil
}

// printTogether ends the models' own output with their overview, if that is wanted, and their warnings.
func printTogether(shown []report.Model, overview bool) {
	if overview {
		// Whatever stops this has already stopped the models' own output, and been reported.
		_ = report.WriteText(results(), compare.Overview(shown))
	}
	var warnings report.Warnings
	for _, model := range shown {
		warnings.Add(model.Name, model.Result.Warnings...)
	}
	_ = warnings.Write(os.Stderr)
}

// printUnfinished says how far a model has come, and why no further.
func printUnfinished(model *store.Model) (exitStatus, error) {
	ended, state := statusStopped, "NOT FINISHED, and stopped: the same `bsfa run` goes on from here"
	if failure := model.Failure(); failure != "" {
		ended, state = statusFailed, "FAILED: "+report.OneLine(failure)+"\n  The same `bsfa run` tries again."
	} else if model.Running() {
		state = "NOT FINISHED, and running"
	}
	fmt.Fprintf(results(), "%s: %s\n", model.Spec.Name, state)
	statuses, err := model.Status()
	for i, status := range statuses {
		switch chains := model.Chains; {
		case status.Sweeps == 0:
			fmt.Fprintf(results(), "  chain %d: no checkpoint yet\n", i+1)
		case status.Sweeps < chains.Warmup:
			fmt.Fprintf(results(), "  chain %d: warming up, %s of %s\n", i+1, wording.Thousands(status.Sweeps), wording.Plural(chains.Warmup, "sweep"))
		default:
			fmt.Fprintf(results(), "  chain %d: %s of %s\n", i+1, wording.Thousands(status.Draws), wording.Plural(chains.Draws, "draw"))
		}
	}
	fmt.Fprintln(results())
	return ended, err
}
