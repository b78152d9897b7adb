package simulate

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

var statuses = []Status{Converged, Boundary, Unconverged, Failed}

// Print writes the tables for a reader. The files have every figure's Monte Carlo error.
func (s Summary) Print(w io.Writer) error {
	tables := []report.Table{s.fitsTable()}
	for _, model := range s.Models {
		tables = append(tables, s.parametersTable(model))
	}
	tables = append(tables, s.testsTable(), s.efficiencyTable())
	return report.WriteText(w, slices.DeleteFunc(tables, func(t report.Table) bool { return t.Rows() == 0 })...)
}

func (s Summary) fitsTable() report.Table {
	wanted := s.Simulation.Replications
	t := report.Table{
		Title:   "Monte Carlo study of " + wording.Plural(wanted, "replication"),
		Columns: report.Columns([]string{"model"}, "replications", "converged", "boundary", "unconverged", "failed"),
		Notes: []string{"Boundary and unconverged fits are IN the means, with the estimates where they stopped, so see the medians in parameters.csv too. " +
			`Failed fits are in none. Standard errors, intervals and tests are over the fits that have them. simulation.include = "converged" keeps only converged fits.`},
	}
	if s.Simulation.Include == "converged" {
		t.Notes[0] = "Only converged fits are in the figures. Leaving the others out selects on the outcome, and can flatter an estimator."
	}
	if slices.ContainsFunc(s.Models, func(m ModelSummary) bool { return len(m.Fits) < wanted }) {
		t.Title += ": NOT FINISHED"
	}
	if !slices.ContainsFunc(s.Models, func(m ModelSummary) bool { return m.Count(Converged) < len(m.Fits) }) {
		t.Notes = nil
	}
	for _, model := range s.Models {
		cells := []report.Cell{report.Text(model.Name), report.Count(len(model.Fits))}
		for _, status := range statuses {
			cells = append(cells, report.Count(model.Count(status)))
		}
		t.Add(cells...)
		if codes, counts := model.commonWarnings(); len(codes) > 0 {
			for i, code := range codes {
				codes[i] = fmt.Sprintf("%s %d", code, counts[code])
			}
			t.Notes = append(t.Notes, fmt.Sprintf("%s, fits with each warning: %s.", model.Name, strings.Join(codes, ", ")))
		}
		if at := slices.IndexFunc(model.Fits, func(fit Fit) bool { return fit.Status == Failed }); at >= 0 {
			t.Notes = append(t.Notes, fmt.Sprintf("%s first FAILED in replication %d: %.400s", model.Name, model.Fits[at].Replication, model.Fits[at].Failure))
		}
	}
	return t
}

func (s Summary) parametersTable(model ModelSummary) report.Table {
	t := report.Table{
		Title:   "Model " + model.Name,
		Columns: report.Columns([]string{"parameter"}, "true", "mean", "bias", "MC error", "RMSE", "sd", "mean se", "coverage"),
	}
	if others := len(model.Fits) - model.Count(Converged); others > 0 {
		t.Title += fmt.Sprintf(" (%d of %s %s)", others, wording.Plural(len(model.Fits), "fit"), report.NotConverged)
	}
	intervals := 0
	for _, p := range model.Parameters {
		// Two digits of the Monte Carlo error are all that the figures support.
		decimals := 4
		if p.Mean.Error > 0 && !math.IsInf(p.Mean.Error, 0) {
			decimals = min(max(1-int(math.Floor(math.Log10(p.Mean.Error))), 0), 10)
		}
		cells := []report.Cell{report.Text(p.Name)}
		for _, value := range []float64{p.Truth, p.Mean.Value, p.Bias.Value, p.Mean.Error, p.RMSE.Value, p.SD.Value, p.MeanSE.Value} {
			cells = append(cells, report.Fixed(value, decimals))
		}
		t.Add(append(cells, report.Percent(p.Coverage.Value))...)
		intervals = max(intervals, p.Coverage.Count)
	}
	if intervals > 0 {
		t.Notes = []string{fmt.Sprintf("MC error is that of the mean and the bias. Coverage is of 95%% intervals, in the %s with one; at 95%% its MC error is %.1f points.",
			wording.Plural(intervals, "fit"), 100*math.Sqrt(0.95*0.05/float64(intervals)))}
	}
	return t
}

func (s Summary) testsTable() report.Table {
	t := report.Table{
		Title:   fmt.Sprintf("Tests at the %.4g%% level", 100*s.Simulation.Level),
		Columns: report.Columns([]string{"test"}, "rejects", "MC error", "fits"),
		Notes:   []string{"A rate is the test's size where its null is true, and its power where it is false."},
	}
	for _, model := range s.Models {
		if len(model.Tests) > 0 {
			t.Begin(model.Name)
		}
		for _, test := range model.Tests {
			t.Add(report.Text(test.Name), report.Percent(test.Rejection.Value), report.Percent(test.Rejection.Error), report.Count(test.Rejection.Count))
		}
	}
	return t
}

func (s Summary) efficiencyTable() report.Table {
	t := report.Table{Title: "Efficiency against the truth: means, with their MC errors", Columns: report.Columns([]string{"figure"})}
	var names []string
	for _, model := range s.Models {
		t.Columns = append(t.Columns, report.NumberColumn(model.Name))
		for _, figure := range model.Efficiency {
			if !slices.Contains(names, figure.Name) {
				names = append(names, figure.Name)
			}
		}
	}
	for _, name := range names {
		cells := []report.Cell{report.Text(name)}
		for _, model := range s.Models {
			var cell report.Cell
			for _, figure := range model.Efficiency {
				if figure.Name == name {
					cell = report.Fixed(figure.Mean.Value, 4)
					if !math.IsNaN(figure.Mean.Error) {
						cell.Text += fmt.Sprintf(" (%.4f)", figure.Mean.Error)
					}
				}
			}
			cells = append(cells, cell)
		}
		t.Add(cells...)
	}
	return t
}
