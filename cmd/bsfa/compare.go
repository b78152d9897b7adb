package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

type compareFlags struct {
	models, tables         []string
	predictor, format, out string
	threads                int
	shortNames             bool
	paper                  paperFlags
}

func init() {
	var flags compareFlags
	cmd := &cobra.Command{
		Use:   "compare DIR...",
		Short: "Set models side by side: coefficients, efficiencies, ranks and fit",
		Long: `Set the models of one or more run folders side by side.

The exit status is 3 if a model did not converge, 4 if one has not finished, and 1 if one failed.`,
		Example: "  bsfa compare runs/study\n  bsfa compare runs/study runs/trial --table coefficients --out estimates.tex\n" +
			"  bsfa compare runs/study --table coefficients --se --stars --drop 'factor(year)*' --out estimates.docx",
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, dirs []string) error { return flags.compare(cmd.Context(), dirs) },
	}
	addModelFlag(cmd, &flags.models)
	addPredictorFlag(cmd, &flags.predictor)
	cmd.Flags().StringArrayVar(&flags.tables, "table", nil, "give only the table of this `NAME`; may be repeated: "+strings.Join(compare.TableNames(), ", "))
	cmd.Flags().StringVar(&flags.format, "format", "", "the `FORMAT`: text, csv, markdown, latex, xlsx, docx or html (default: by the extension of --out, or text)")
	cmd.Flags().StringVar(&flags.out, "out", "", "write to this `FILE` in place of standard output")
	cmd.Flags().BoolVar(&flags.shortNames, "short-names", false, "leave the folder out of a model's name, where no other model has that name")
	flags.paper.addTo(cmd)
	addThreadsFlag(cmd, &flags.threads)
	addJSONFlag(cmd)
	root.AddCommand(cmd)
}

func addPredictorFlag(cmd *cobra.Command, predictor *string) {
	cmd.Flags().StringVar(predictor, "efficiency", compare.DefaultPredictor, "compare this `COLUMN` of efficiency.csv, such as efficiency_jlms")
}

func (f compareFlags) compare(ctx context.Context, dirs []string) error {
	format, err := f.chosenFormat()
	if err != nil {
		return err
	}
	for _, name := range f.tables {
		if !slices.Contains(compare.TableNames(), name) {
			return problem.At("--table "+name, "there is no such table; %s", suggest.Hint(name, compare.TableNames()))
		}
	}
	style, err := f.paper.style(f.tables)
	if err != nil {
		return err
	}
	threads, err := threadCount(f.threads)
	if err != nil {
		return err
	}
	run, err := compare.Open(ctx, dirs, f.models)
	if err != nil {
		return err
	}
	if f.shortNames {
		run.ShortenNames()
	}
	if err := run.CheckPredictor(f.predictor); err != nil {
		return err
	}
	if f.tables == nil || slices.Contains(f.tables, "loo") {
		run.Score(ctx, threads)
	}
	if f.tables == nil || slices.Contains(f.tables, "coefficients") {
		run.ReadPosteriors(style.Errors || style.Stars != nil)
	}
	status := printStates(run)
	if asJSON {
		if err := document.AddRun(run); err != nil {
			return err
		}
	}
	if len(run.Entries) == 0 {
		return status
	}
	comparison := compare.New(run.Entries, f.predictor)
	comparison.Style = style
	if err := comparison.CheckStyle(); err != nil {
		return err
	}
	_ = comparison.Warnings.Write(os.Stderr)
	tables := comparison.Tables(f.tables)
	if len(tables) == 0 {
		return problem.At("--table "+f.tables[0], "these models give no such table")
	}
	f.paper.name(&tables[0])
	document.Warn(comparison.Warnings)
	document.AddTables(tables...)
	write := func(w io.Writer) error { return format.Write(w, tables...) }
	if f.out == "" {
		err = write(results())
	} else {
		err = store.WriteFile(f.out, write)
	}
	if err != nil {
		return err
	}
	return status.orNil()
}

func (f compareFlags) chosenFormat() (report.Format, error) {
	var names, extensions []string
	for _, format := range report.Formats() {
		names, extensions = append(names, format.Name), append(extensions, format.Extension)
		byDefault := f.format == "" && (f.out == "" || strings.EqualFold(filepath.Ext(f.out), format.Extension))
		if !byDefault && f.format != format.Name {
			continue
		}
		if (format.Name == "xlsx" || format.Name == "docx") && f.out == "" && term.IsTerminal(int(os.Stdout.Fd())) {
			return format, problem.At("--format "+format.Name, "such a file cannot be printed; add --out NAME%s", format.Extension)
		}
		return format, nil
	}
	if f.format != "" {
		return report.Format{}, problem.At("--format "+f.format, "there is no such format; %s", suggest.Hint(f.format, names))
	}
	return report.Format{}, problem.At("--out "+f.out, "the name does not show the format; end it with one of %s, or add --format", strings.Join(extensions, " "))
}

// printStates prints each model's warnings, and returns the worst state among the models.
func printStates(run *compare.Run) exitStatus {
	var status exitStatus
	for _, absent := range run.Absent {
		fmt.Fprintln(os.Stderr, "warning:", absent)
		if absent.Unfinished() {
			status.worsen(statusStopped)
		} else {
			status.worsen(statusFailed)
		}
	}
	for _, alert := range run.Alerts() {
		fmt.Fprintln(os.Stderr, "warning:", alert)
	}
	for _, entry := range run.Entries {
		if !entry.Result.Converged {
			status.worsen(statusNotConverged)
		}
		if entry.Failure != "" {
			status.worsen(statusFailed)
		} else if entry.Provisional() {
			status.worsen(statusStopped)
		}
	}
	_ = run.Warnings().Write(os.Stderr)
	for _, gap := range run.Gaps {
		fmt.Fprintln(os.Stderr, "warning:", gap)
		if store.IsDamage(gap) {
			status.worsen(statusFailed)
		}
	}
	return status
}
