package report

import (
	"cmp"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

// NotConverged marks a model, in every format, whose figures cannot be trusted.
const NotConverged = "NOT CONVERGED"

// A Model is what the tables of one fit are made from.
type Model struct {
	Name string
	// Title is the kind's.
	Title    string
	Bayesian bool
	// Detail is an optional line under the title, such as the number of draws.
	Detail string
	Spec   config.Model
	Sample *models.Sample
	// Layout describes Result.Estimates.
	Layout models.Layout
	Result *models.Result
	Labels Labels
	// heading is the user's name for the model in a paper, or empty.
	heading string
}

// Label is the model's name, marked if it did not converge.
func (m Model) Label() string { return m.marked(m.Name) }

// Heading is the model's Caption, marked in the same way.
func (m Model) Heading() string { return m.marked(m.Caption()) }

// Caption is what a paper calls the model.
func (m Model) Caption() string { return cmp.Or(m.heading, m.Name) }

// HasLabels reports whether the user or the data file gave any.
func (m Model) HasLabels() bool { return len(m.Labels) > 0 || m.heading != "" }

func (m Model) marked(name string) string {
	if m.Result.Converged {
		return name
	}
	return name + " (" + NotConverged + ")"
}

// Own names a table as this model's, and marks it if the model did not converge.
func (m Model) Own(table Table) Table {
	table.Name, table.Title = m.Name+"-"+table.Name, m.Label()+": "+table.Title
	table.Unconverged = !m.Result.Converged
	return table
}

// Data says what the model was fitted to.
func (m Model) Data() string {
	text := map[string]string{
		models.Production: "Production frontier for " + m.Sample.Outcome.Name, models.Cost: "Cost frontier for " + m.Sample.Outcome.Name,
		models.InputDistance: "Input distance function", models.OutputDistance: "Output distance function",
	}[m.Sample.Type()] + ": " + wording.Plural(m.Sample.Rows(), "row")
	if m.Sample.HasID {
		text += ", " + wording.Plural(m.Sample.Firms(), "firm")
	}
	if len(m.Sample.Periods) > 0 {
		text += ", " + wording.Plural(len(m.Sample.Periods), "period")
	}
	if len(m.Sample.Endogenous) > 0 {
		text += "; endogenous: " + strings.Join(m.Sample.Endogenous.Names(), ", ")
	}
	return text
}

// TotalEfficiency is the column in which a firm bears its share of its neighbours' inefficiency.
const TotalEfficiency = "efficiency_total"

// Headline names the column that sets a firm's actual outcome against the best that it could have.
func (m Model) Headline() string {
	if m.Layout.Has(models.Spillover) && m.Column(TotalEfficiency) != nil {
		return TotalEfficiency
	}
	return "efficiency"
}

// Definition says what efficiency is.
func (m Model) Definition() string {
	if m.Headline() == TotalEfficiency {
		return "Efficiency is E[exp(-u) | data] for a firm's own u. It leaves out what reaches the firm through its neighbours, which " + TotalEfficiency + " counts."
	}
	return "Efficiency is E[exp(-u) | data], in (0, 1]: " + map[string]string{
		models.Production: "actual output over maximum output.", models.Cost: "minimum cost over actual cost.",
		models.InputDistance:  "the least inputs, in the same mix, over the actual inputs.",
		models.OutputDistance: "the actual outputs over the greatest outputs in the same mix.",
	}[m.Sample.Type()]
}

// Column returns a column of efficiency.csv, or nil if the model has none of that name.
func (m Model) Column(name string) []float64 { return results.Column(m.Result, m.Sample, name) }

// Statistic returns one of the model's single figures, or NaN.
func (m Model) Statistic(name string) float64 { return results.Statistic(m.Result, name) }
