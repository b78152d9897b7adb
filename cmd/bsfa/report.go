package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/page"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

type reportFlags struct {
	page.Options
	models  []string
	noRefit bool
	// hasBudget says that RefitSeconds was given.
	hasBudget bool
}

func init() {
	var flags reportFlags
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Write one self-contained report.html in a run folder",
		Long: `Write one self-contained report.html in a run folder: what differs between the models,
the findings in plain words, then the tables and plots. The tables are also saved in
report.tables as CSV, Markdown, LaTeX, .xlsx and .docx, and the plots in report.plots as SVG and PDF.

The exit status is 3 if a model did not converge, 4 if one has not finished, and 1 if one failed.`,
		Example: "  bsfa report runs/study\n  bsfa report runs/study --by REGION --no-refit",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			flags.hasBudget = cmd.Flags().Changed("refit-seconds")
			return flags.report(cmd.Context(), args[0])
		},
	}
	addModelFlag(cmd, &flags.models)
	addPredictorFlag(cmd, &flags.Predictor)
	cmd.Flags().StringArrayVar(&flags.By, "by", nil, "give mean efficiency by this `COLUMN` of the data file; may be repeated")
	cmd.Flags().IntVar(&flags.Bins, "bins", 10, "cut a continuous column of --by into `N` bins; 0 keeps each value apart")
	cmd.Flags().StringVar(&flags.DataFile, "data", "", "the data `FILE` for --by, if it has moved since the run")
	cmd.Flags().Float64Var(&flags.RefitSeconds, "refit-seconds", 0, "spend about `N` CPU-seconds at most on refits with wider priors (default: 40% of the fits' time, or 4)")
	cmd.Flags().BoolVar(&flags.noRefit, "no-refit", false, "skip the refits")
	cmd.MarkFlagsMutuallyExclusive("refit-seconds", "no-refit")
	addThreadsFlag(cmd, &flags.Threads)
	root.AddCommand(cmd)
}

func (f reportFlags) report(ctx context.Context, dir string) (err error) {
	if !(f.RefitSeconds >= 0) {
		return problem.At(fmt.Sprint("--refit-seconds ", f.RefitSeconds), "give 0 or more")
	}
	if f.Bins < 0 || f.Bins == 1 {
		return problem.At(fmt.Sprint("--bins ", f.Bins), "give 2 or more, or 0 to keep each value apart")
	}
	if f.Threads, err = threadCount(f.Threads); err != nil {
		return err
	}
	f.Version, f.Progress = programVersion(), func(step string) { fmt.Fprintln(os.Stderr, step) }
	run, err := compare.Open(ctx, []string{dir}, f.models)
	if err != nil {
		return err
	}
	if !f.hasBudget && !f.noRefit {
		f.RefitSeconds = page.DefaultRefitSeconds(run)
	}
	made, err := page.New(ctx, run, f.Options)
	if err != nil {
		return err
	}
	path, err := made.Save()
	if err != nil {
		return err
	}
	status := printStates(run)
	_ = made.Warnings.Write(os.Stderr)
	fmt.Println(path)
	return status.orNil()
}

func noteOutdatedReport(dir string) {
	if store.ReportIsOutdated(dir) {
		fmt.Fprintf(os.Stderr, "warning: the report in %s is out of date; `bsfa report` writes it again\n", dir)
	}
}
