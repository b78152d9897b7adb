package check

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// termsTable lists each equation's terms in the order that its priors take.
// The range shows a code such as -999 that was read as a number.
func termsTable(model *prepare.Model) report.Table {
	sample := model.Sample
	table := report.Table{Columns: []report.Column{
		report.TextColumn("term"), report.NumberColumn("mean"), report.NumberColumn("sd"), report.NumberColumn("min"), report.NumberColumn("max"),
	}}
	if sample.IsPanel() {
		table.Columns = append(table.Columns, report.NumberColumn("within"))
		table.Notes = append(table.Notes, "within is the share of a term's variance that lies within firms.")
	}
	table.Columns = append(table.Columns, report.TextColumn("class"))
	if sample.Weights != nil {
		table.Notes = append(table.Notes, "These figures are not weighted.")
	}
	table.Begin("outcome")
	table.Add(describe(sample, sample.Outcome)...)
	equation := ""
	for _, term := range model.Terms {
		if term.Equation != equation {
			equation = term.Equation
			table.Begin(heading(equation, sample))
		}
		if term.Name == models.Const {
			table.Add(report.Text(term.Name))
		} else {
			table.Add(append(describe(sample, term.Term), report.Text(string(term.Class)))...)
		}
	}
	return table
}

func heading(equation string, sample *models.Sample) string {
	if equation == prepare.ReducedForms {
		return equation + " of " + wording.List(sample.Endogenous.Names())
	}
	return equation
}

func describe(sample *models.Sample, term models.Term) []report.Cell {
	mean, variance := stat.MeanVariance(term.Values, nil)
	sd, shown := math.Sqrt(variance), mean
	// What rounding leaves of a centred term's mean would widen the whole column.
	if math.Abs(mean) < 1e-9*sd {
		shown = 0
	}
	cells := []report.Cell{
		report.Text(term.Name), report.Number(shown), report.Number(sd),
		report.Number(floats.Min(term.Values)), report.Number(floats.Max(term.Values)),
	}
	if sample.IsPanel() {
		within := withinSquares(sample, term.Values) / (variance * float64(sample.Rows()-1))
		cells = append(cells, report.Percent(within))
	}
	return cells
}

// withinSquares sums the squared departures from each firm's mean.
func withinSquares(sample *models.Sample, values []float64) float64 {
	sums, counts := make([]float64, sample.Firms()), make([]float64, sample.Firms())
	for row, firm := range sample.Firm {
		sums[firm] += values[row]
		counts[firm]++
	}
	var squares float64
	for row, firm := range sample.Firm {
		departure := values[row] - sums[firm]/counts[firm]
		squares += departure * departure
	}
	return squares
}
