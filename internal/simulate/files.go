package simulate

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// files are a study's CSV files. Each has a line for each model and more.
var files = []struct {
	path    string
	columns []report.Column
	add     func(t *report.Table, s Summary, m ModelSummary)
}{
	{"fits.csv", report.Columns([]string{"model", "include"}, "wanted", "replications", "converged", "boundary", "unconverged", "failed"),
		func(t *report.Table, s Summary, m ModelSummary) {
			counts := []float64{float64(s.Simulation.Replications), float64(len(m.Fits))}
			for _, status := range statuses {
				counts = append(counts, float64(m.Count(status)))
			}
			addLine(t, []string{m.Name, s.Simulation.Include}, counts...)
		}},
	{"parameters.csv", report.Columns([]string{"model", "parameter"}, "true", "median", "mean", "bias", "mean_mcse", "rmse", "rmse_mcse", "sd", "sd_mcse",
		"mean_se", "mean_se_mcse", "coverage", "coverage_mcse", "excludes_zero", "excludes_zero_mcse", "fits", "intervals", "not_converged"),
		func(t *report.Table, _ Summary, m ModelSummary) {
			for _, p := range m.Parameters {
				addLine(t, []string{m.Name, p.Name}, p.Truth, p.Median, p.Mean.Value, p.Bias.Value, p.Mean.Error, p.RMSE.Value, p.RMSE.Error,
					p.SD.Value, p.SD.Error, p.MeanSE.Value, p.MeanSE.Error, p.Coverage.Value, p.Coverage.Error, p.ExcludesZero.Value, p.ExcludesZero.Error,
					float64(p.Mean.Count), float64(p.ExcludesZero.Count), m.notConverged())
			}
		}},
	{"tests.csv", report.Columns([]string{"model", "test", "null"}, "level", "rejects", "rejects_mcse", "fits", "not_converged"),
		func(t *report.Table, s Summary, m ModelSummary) {
			for _, test := range m.Tests {
				rate := test.Rejection
				addLine(t, []string{m.Name, test.Name, test.Null}, s.Simulation.Level, rate.Value, rate.Error, float64(rate.Count), m.notConverged())
			}
		}},
	{"efficiency.csv", report.Columns([]string{"model", "figure"}, "mean", "mean_mcse", "sd", "fits", "not_converged"),
		func(t *report.Table, _ Summary, m ModelSummary) {
			for _, e := range m.Efficiency {
				addLine(t, []string{m.Name, e.Name}, e.Mean.Value, e.Mean.Error, e.SD.Value, float64(e.Mean.Count), m.notConverged())
			}
		}},

	{"replications/fits.csv", fitColumns([]string{"warnings", "failure"}),
		eachFit(func(line lineAdder, _ ModelSummary, fit Fit) {
			line([]string{strings.Join(fit.Warnings, " "), report.OneLine(fit.Failure)})
		})},
	{"replications/estimates.csv", fitColumns([]string{"parameter"}, "true", "estimate", "sd", "lower", "upper"),
		eachFit(func(line lineAdder, m ModelSummary, fit Fit) {
			for _, e := range fit.Estimates {
				line([]string{e.Parameter}, truthOf(m.Truth, e.Parameter), e.Estimate, e.SD, e.Lower, e.Upper)
			}
		})},
	{"replications/tests.csv", fitColumns([]string{"test"}, "statistic", "p"),
		eachFit(func(line lineAdder, _ ModelSummary, fit Fit) {
			for _, test := range fit.Tests {
				line([]string{test.Name}, test.Statistic, test.P)
			}
		})},
	{"replications/efficiency.csv", fitColumns([]string{"figure"}, "value"),
		eachFit(func(line lineAdder, _ ModelSummary, fit Fit) {
			for _, figure := range fit.Efficiency {
				line([]string{figure.Name}, figure.Value)
			}
		})},
}

func (m ModelSummary) notConverged() float64 { return float64(len(m.Fits) - m.Count(Converged)) }

func addLine(t *report.Table, texts []string, numbers ...float64) {
	cells := make([]report.Cell, 0, len(t.Columns))
	for _, text := range texts {
		cells = append(cells, report.Text(text))
	}
	for i := range numbers {
		cells = append(cells, report.Cell{Values: numbers[i : i+1]})
	}
	t.Add(cells...)
}

type lineAdder func(texts []string, numbers ...float64)

func fitColumns(texts []string, numbers ...string) []report.Column {
	return report.Columns(append([]string{"model", "replication", "status"}, texts...), numbers...)
}

// eachFit starts every line with the first three of fitColumns.
func eachFit(add func(line lineAdder, m ModelSummary, fit Fit)) func(*report.Table, Summary, ModelSummary) {
	return func(t *report.Table, _ Summary, m ModelSummary) {
		for _, fit := range m.Fits {
			add(func(texts []string, numbers ...float64) {
				addLine(t, append([]string{m.Name, strconv.Itoa(fit.Replication), string(fit.Status)}, texts...), numbers...)
			}, m, fit)
		}
	}
}

// Save writes the tables, and each replication's results, into a study's folder.
func (s Summary) Save(dir string) error {
	for _, file := range files {
		t := report.Table{Columns: file.columns}
		for _, model := range s.Models {
			file.add(&t, s, model)
		}
		if err := store.WriteFile(filepath.Join(dir, file.path), func(w io.Writer) error { return report.WriteCSV(w, t) }); err != nil {
			return err
		}
	}
	return nil
}

func removeTables(dir string) error {
	for _, file := range files {
		if err := filesys.Remove(filepath.Join(dir, file.path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
