package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

// A footerRow is a figure about the sample or the fit. Its cell is blank for a model that has none.
type footerRow struct {
	name, label string
	cell        func(e Entry) report.Cell
}

func (c *Comparison) footerRows() []footerRow {
	statistic := func(name string, wanted func(Entry) bool) func(Entry) report.Cell {
		return func(e Entry) report.Cell {
			if !wanted(e) {
				return report.Text("")
			}
			return report.Fixed(e.Statistic(name), 2)
		}
	}
	instrumented := func(e Entry) bool { return len(e.Sample.Endogenous) > 0 }
	rows := []footerRow{
		{"method", "Method", func(e Entry) report.Cell { return report.Text(e.method()) }},
		{"rows", "Observations", func(e Entry) report.Cell { return report.Count(e.Sample.Rows()) }},
		{"firms", "Firms", func(e Entry) report.Cell {
			if !e.Sample.HasID {
				return report.Text("")
			}
			return report.Count(e.Sample.Firms())
		}},
		{"loglik", "Log likelihood", statistic("loglik", func(Entry) bool { return true })},
		{"loglik_frontier", "Log likelihood, frontier", statistic("loglik_frontier", instrumented)},
	}
	addRow := func(next footerRow) {
		if !slices.ContainsFunc(rows, func(row footerRow) bool { return row.name == next.name }) {
			rows = append(rows, next)
		}
	}
	for _, f := range [][2]string{{"first_stage_f", "First-stage F"}, {"first_stage_f_clustered", "Clustered F"},
		{"conditional_f", "Conditional F"}, {"conditional_f_clustered", "Clustered conditional F"}} {
		for _, entry := range c.Entries {
			for _, variable := range entry.Sample.Endogenous.Names() {
				name := f[0] + "[" + variable + "]"
				addRow(footerRow{name, f[1] + ": " + entry.Labels.Term(variable), func(e Entry) report.Cell { return e.firstStage(name) }})
			}
		}
	}
	rows = append(rows,
		footerRow{"endogeneity_chi2", "Endogeneity test, χ²", func(e Entry) report.Cell {
			if test, made := e.Test("endogeneity"); made && !e.Bayesian && e.Result.Converged {
				return report.Fixed(test.Statistic, 2)
			}
			return report.Text("")
		}},
		footerRow{"endogeneity_p", "Endogeneity test, p", func(e Entry) report.Cell { return report.PValue(e.endogeneityP()) }},
		footerRow{analysis.SpareInstruments + "_p", "Overidentification, p", func(e Entry) report.Cell {
			if test, made := e.Test(analysis.SpareInstruments); made && (e.Bayesian || e.Result.Converged) {
				return report.PValue(test.P)
			}
			return report.Text("")
		}})
	for _, entry := range c.Entries {
		for _, text := range entry.Spec.Restrictions {
			addRow(footerRow{"restriction_p[" + text + "]", "Test of " + entry.Labels.Text(text) + ", p",
				func(e Entry) report.Cell { return report.PValue(e.restrictionP(text)) }})
		}
	}
	return rows
}

// restrictionP is the p of one of the model's restrictions, or its tail in the posterior. It is NaN for any other.
func (e Entry) restrictionP(text string) float64 {
	at := slices.Index(e.Spec.Restrictions, text)
	if test, made := e.Test(fmt.Sprintf("restriction[%d]", at+1)); made && e.Result.Converged {
		return test.P
	}
	for _, table := range e.Result.Tables {
		if table.Name == "hypotheses" && at >= 0 && len(table.Labels) == len(e.Spec.Restrictions) {
			return table.Columns[len(table.Columns)-1].Values[at]
		}
	}
	return math.NaN()
}

func (e Entry) method() string {
	switch {
	case e.Bayesian:
		return "Bayes"
	case strings.HasSuffix(e.Title, "GMM"):
		return "GMM"
	case e.Spec.Method == "two-step":
		return "Two-step"
	}
	return "ML"
}

// firstStage finds a test even where it has no p, as the plain F in a panel has not.
func (e Entry) firstStage(name string) report.Cell {
	for _, test := range e.Result.Tests {
		if test.Name == name {
			return report.Fixed(test.Statistic, 2)
		}
	}
	return report.Text("")
}

// endogeneityP is NaN for an ML fit that did not converge, whose tests are of another model, if it has any.
func (e Entry) endogeneityP() float64 {
	if test, made := e.Test("endogeneity"); made && (e.Bayesian || e.Result.Converged) {
		return test.P
	}
	if e.posterior != nil && e.posterior.ties != nil {
		return e.posterior.ties[0]
	}
	return math.NaN()
}

// addFooter adds the rows that some model has, and says what a reader could mistake in them.
func (c *Comparison) addFooter(table *report.Table) {
	var shown []string
	hasTails := false
	for _, row := range c.footerRows() {
		cells := []report.Cell{{Text: row.name, Label: row.label}}
		for _, entry := range c.Entries {
			cells = append(cells, row.cell(entry))
		}
		if !slices.ContainsFunc(cells[1:], func(cell report.Cell) bool { return cell.Text != "" }) ||
			!c.Style.shows(rowName{row.name, row.label, report.Footer}, false) {
			continue
		}
		shown = append(shown, row.name)
		if len(shown) == 1 {
			table.Begin(report.Footer)
		}
		table.Add(cells...)
		for k, entry := range c.Entries {
			hasTails = hasTails || entry.Bayesian && strings.HasSuffix(row.label, ", p") && cells[k+1].Text != ""
		}
	}
	if slices.Contains(shown, "loglik") && c.any(func(e Entry) bool { return !e.Bayesian && len(e.Sample.Endogenous) > 0 }) {
		table.Notes = append(table.Notes, "With endogenous variables the log likelihood includes their reduced forms, so it does not compare with that of a model without them.")
	}
	if hasTails {
		table.Notes = append(table.Notes, "A Bayesian model's p is the share of its posterior that lies further out than the hypothesis.")
	}
}

func (c *Comparison) any(holds func(Entry) bool) bool { return slices.ContainsFunc(c.Entries, holds) }
