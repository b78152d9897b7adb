package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/predict"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

type predictFlags struct {
	predict.Options
	model, out string
}

func init() {
	var flags predictFlags
	cmd := &cobra.Command{
		Use:   "predict DIR DATAFILE",
		Short: "Score a new year or a new firm by a fitted model",
		Long: `Score a new year or a new firm by a fitted model, and write a CSV.

Each row gets its frontier, and its efficiency if it has the outcome, with 95% intervals.
The terms keep the fit's own centres and levels, and a known firm's fitted rows count.`,
		Example: "  bsfa predict runs/study next-year.csv --model permanent --out scores.csv\n" +
			"  bsfa predict runs/study all-years.dta --set 'data.where=year == 1997'",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			flags.File = args[1]
			return flags.predict(cmd.Context(), args[0])
		},
	}
	cmd.Flags().StringVar(&flags.model, "model", "", "the model of this `NAME`, if the folder has several")
	cmd.Flags().StringVar(&flags.out, "out", "", "write the CSV to `FILE`, and not to the screen")
	cmd.Flags().StringArrayVar(&flags.Overrides, "set", nil, "set a key of [data] for this file, as `KEY=VALUE`; may be repeated")
	cmd.Flags().StringVar(&flags.Weights, "weights", "", "a weight `FILE` that has the new firms too, for a spatial model")
	cmd.Flags().IntVar(&flags.Draws, "draws", 0, "take the intervals from `N` draws (default: 2000, and fewer for a large file)")
	addThreadsFlag(cmd, &flags.Threads)
	root.AddCommand(cmd)
}

func (f predictFlags) predict(ctx context.Context, dir string) (err error) {
	if f.Threads, err = threadCount(f.Threads); err != nil {
		return err
	}
	if f.Draws != 0 && (f.Draws < 39 || f.Draws > analysis.MostDraws) {
		return problem.At(fmt.Sprint("--draws ", f.Draws), "give from 39 to %d, or leave it out", analysis.MostDraws)
	}
	if err := f.checkOut(); err != nil {
		return err
	}
	run, err := openOneModel(ctx, dir, f.model)
	if err != nil {
		return err
	}
	if len(run.Entries) == 0 {
		return printStates(run).orNil()
	}
	scores, err := predict.New(ctx, &run.Entries[0], f.Options)
	if err != nil {
		return err
	}
	if f.out == "" {
		err = scores.Write(os.Stdout)
	} else {
		err = store.WriteFile(f.out, scores.Write)
	}
	if err != nil {
		return err
	}
	for _, note := range scores.Notes() {
		fmt.Fprintln(os.Stderr, report.OneLine(note))
	}
	var warnings report.Warnings
	warnings.Add("", scores.Warnings...)
	_ = warnings.Write(os.Stderr)
	return printStates(run).orNil()
}

func (f predictFlags) checkOut() error {
	out, err := os.Stat(f.out)
	if err != nil {
		return nil //nolint:nilerr // It is not there yet, as it should not be.
	}
	if data, err := os.Stat(f.File); out.IsDir() || err == nil && os.SameFile(out, data) {
		return problem.At("--out "+f.out, "this is a folder or the data file itself; name a new CSV file")
	}
	return nil
}

// openOneModel opens the named model, which need not be named if it is the folder's only one.
func openOneModel(ctx context.Context, dir, name string) (*compare.Run, error) {
	if name != "" {
		return compare.Open(ctx, []string{dir}, []string{name})
	}
	folder, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, model := range folder.Models() {
		names = append(names, model.Spec.Name)
	}
	if len(names) > 1 {
		return nil, problem.At(dir, "the folder has several models; choose one of %s with --model", strings.Join(names, ", "))
	}
	return compare.Open(ctx, []string{dir}, nil)
}
