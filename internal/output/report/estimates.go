package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/models"
)

// Estimates returns the parameters in blocks, with their diagnostics or tests.
func (m Model) Estimates() Table {
	table := m.Own(Table{Name: "estimates", Title: "Estimates"})
	table.Columns = []Column{TextColumn("parameter"), NamedColumn("estimate", "estimate"), NamedColumn("s.e.", "sd"),
		NamedColumn("2.5%", "lower"), NamedColumn("97.5%", "upper"), NumberColumn("z"), NumberColumn("p")}
	if m.Bayesian {
		table.Columns[1].Heading, table.Columns[2].Heading = "mean", "sd"
		table.Columns[5], table.Columns[6] = NamedColumn("min ESS", "ess_min"), NamedColumn("R-hat", "rhat")
	}
	for _, group := range Groups {
		heading, estimates := m.members(group)
		if estimates != nil {
			table.Begin(heading)
		}
		for _, estimate := range estimates {
			table.Add(m.estimateRow(estimate)...)
		}
	}
	if held := m.Held(); held != "" {
		table.Notes = []string{"The model holds " + held + "."}
	}
	return table
}

func (m Model) estimateRow(e models.Estimate) []Cell {
	print := printerFor(e.Estimate, e.SD)
	row := []Cell{Text(e.Parameter)}
	for _, value := range []float64{e.Estimate, e.SD, e.Lower, e.Upper} {
		row = append(row, Cell{Text: print(value), Values: []float64{value}})
	}
	if m.Bayesian {
		// Rounded towards the bad side, so that no failing figure prints as a passing one.
		ess, rhat := Fixed(math.Floor(min(e.ESSBulk, e.ESSTail)), 0), Fixed(e.RHat, 3)
		if e.RHat > 1.01 && rhat.Text == "1.010" {
			rhat.Text = "1.011"
		}
		return append(row, ess, rhat)
	}
	return append(row, Fixed(e.Z, 2), PValue(e.P))
}

// Tests returns a table of tests.
func Tests(tests []models.Test) Table {
	table := Table{Name: "tests", Title: "Tests", Columns: []Column{
		TextColumn("null hypothesis"), TextColumn("distribution"), NumberColumn("statistic"), NumberColumn("p")}}
	for i, test := range tests {
		null := cmp.Or(test.Null, test.Name)
		if slices.ContainsFunc(tests[:i], func(earlier models.Test) bool { return earlier.Null == test.Null }) {
			null += " (" + test.Name + ")"
		}
		table.Add(Text(null), Text(distribution(test)), Fixed(test.Statistic, 2), PValue(test.P))
	}
	return table
}

func distribution(test models.Test) string {
	if len(test.DF) == 0 {
		return test.Distribution
	}
	degrees := make([]string, len(test.DF))
	for i, df := range test.DF {
		degrees[i] = strings.TrimSuffix(fixed(df, 1), ".0")
	}
	return test.Distribution + "(" + strings.Join(degrees, ", ") + ")"
}

// FromFindings converts a table that a model or a check gave.
func FromFindings(found models.Table) Table {
	table := Table{Name: found.Name, Title: found.Title, Columns: []Column{TextColumn(found.LabelName)}}
	var estimates, sds []float64
	whole := make([]bool, len(found.Columns))
	for j, column := range found.Columns {
		table.Columns, whole[j] = append(table.Columns, NumberColumn(column.Name)), allWhole(column.Values)
		switch column.Name {
		case "estimate":
			estimates = column.Values
		case "sd":
			sds = column.Values
		}
	}
	for i, label := range found.Labels {
		row := []Cell{Text(label)}
		for j, column := range found.Columns {
			value := column.Values[i]
			cell := Number(value)
			switch name := column.Name; {
			case name == "p", name == "tail":
				cell = PValue(value)
			case name == "z":
				cell = Fixed(value, 2)
			case estimates != nil && sds != nil && slices.Contains([]string{"estimate", "sd", "lower", "upper"}, name):
				cell.Text = printerFor(estimates[i], sds[i])(value)
			case whole[j]:
				cell = Fixed(value, 0)
			}
			row = append(row, cell)
		}
		table.Add(row...)
	}
	return table
}

func allWhole(values []float64) bool {
	for _, value := range values {
		if value != math.Trunc(value) && !math.IsNaN(value) {
			return false
		}
	}
	return true
}

// These are said by a Bayesian model's Detail and Verdict.
var aboutChains = []string{"chains", "draws", "latent_draws", "max_rhat", "min_ess_bulk", "min_ess_tail"}

// Statistics lists the model's single figures on one line.
func (m Model) Statistics() string {
	var parts []string
	for _, statistic := range m.Result.Statistics {
		text := Digits(statistic.Value, 4)
		switch size := math.Abs(statistic.Value); {
		case math.IsNaN(size), m.Bayesian && slices.Contains(aboutChains, statistic.Name):
			continue
		case size == math.Trunc(size):
			text = fixed(statistic.Value, 0)
		case size >= 10:
			// Log likelihoods are read by their differences, whatever their size.
			text = fixed(statistic.Value, 2)
		}
		parts = append(parts, statistic.Name+" "+text)
	}
	return strings.Join(parts, ", ")
}
