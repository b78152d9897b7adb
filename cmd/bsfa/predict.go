package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/problem"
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
	addOneModelFlag(cmd, &flags.model)
	cmd.Flags().StringVar(&flags.out, "out", "", "write to this `FILE`, as Parquet if it ends in .parquet, in place of standard output")
	cmd.Flags().StringArrayVar(&flags.Overrides, "set", nil, "set a key of [data] for this file, as `KEY=VALUE`; may be repeated")
	cmd.Flags().StringVar(&flags.Weights, "weights", "", "a weight `FILE` that has the new firms too, for a spatial model")
	cmd.Flags().IntVar(&flags.Draws, "draws", 0, "take the intervals from `N` draws (default: 2000, and fewer for a large file)")
	addThreadsFlag(cmd, &flags.Threads)
	addJSONFlag(cmd)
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
	switch frame := scores.Frame(); {
	case f.out == "":
		err = frame.WriteCSV(os.Stdout)
	case strings.EqualFold(filepath.Ext(f.out), ".parquet"):
		err = store.WriteFile(f.out, frame.WriteParquet)
	default:
		err = store.WriteFile(f.out, frame.WriteCSV)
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
	document.Notes = scores.Notes()
	document.Warn(warnings)
	return printStates(run).orNil()
}

func (f predictFlags) checkOut() error {
	if asJSON && f.out == "" {
		return problem.At("--json", "standard output then holds the JSON; add --out FILE for the scores")
	}
	out, err := os.Stat(f.out)
	if err != nil {
		return nil //nolint:nilerr // It is not there yet, as it should not be.
	}
	if data, err := os.Stat(f.File); out.IsDir() || err == nil && os.SameFile(out, data) {
		return problem.At("--out "+f.out, "this is a folder or the data file itself; name a new CSV file")
	}
	return nil
}
