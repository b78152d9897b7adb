package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// An Elasticity is the frontier's slope in one variable, averaged over the rows.
type Elasticity struct {
	Variable string
	Interval
	// Logged is false for a variable not known to be a log, such as a trend. Its
	// slope is then no elasticity, and its Negative is NaN.
	Logged bool
	// Min and Max are over the rows, and Negative is the share of rows that break
	// monotonicity in this variable, all at the point estimates.
	Min, Max, Negative float64
}

// Technology describes the frontier's shape.
type Technology struct {
	Elasticities []Elasticity
	// Returns is the returns to scale in the variables of Scale, and nil when those
	// are not known: the sum of their elasticities, or its reciprocal for a cost frontier.
	Returns *Interval
	Scale   []string
	// NotMonotone is the share of rows where any elasticity is negative, and NaN
	// when no variable is Logged.
	NotMonotone float64
	// Notes state how the figures were made.
	Notes []string
}

// Technology differentiates the frontier.
func (f *Fit) Technology() (*Technology, error) {
	places := f.frontierPlaces()
	frontier, outcome := terms.New(f.Sample, f.Sample.Frontier), terms.New(f.Sample, models.Design{f.Sample.Outcome})
	products := findProducts(frontier)
	variables := slices.DeleteFunc(frontier.Variables(), frontier.IsIndicator)
	for _, variable := range outcome.Variables() {
		if divides := floats.Max(outcome.Slope(0, variable)) < 0; divides && !slices.Contains(variables, variable) && len(outcome.Variables()) > 1 {
			variables = append(variables, variable)
		}
	}
	t := &Technology{NotMonotone: math.NaN(), Scale: f.scaleVariables(variables, outcome.Variables())}
	estimates, broken := f.estimates(), make([]float64, f.Sample.Rows())
	var forms []form
	total := f.newForm(0, nil, nil)
	for _, variable := range variables {
		// A numeraire that divides the outcome comes back to the frontier's side.
		byRow, weights := make([]float64, f.Sample.Rows()), make([]float64, len(places))
		if slope := outcome.Slope(0, variable); slope != nil {
			floats.Sub(byRow, slope)
		}
		offset := stat.Mean(byRow, f.Sample.Weights)
		for j, place := range places {
			if slope := frontier.Slope(j, variable); slope != nil {
				weights[j] = stat.Mean(slope, f.Sample.Weights)
				floats.AddScaled(byRow, estimates[place], slope)
			}
		}
		mean := f.newForm(offset, places, weights)
		forms = append(forms, mean)
		e := Elasticity{Variable: variable, Min: floats.Min(byRow), Max: floats.Max(byRow), Negative: math.NaN()}
		if slices.Contains(t.Scale, variable) {
			total.offset += offset
			floats.Add(total.weights, mean.weights)
		}
		if e.Logged = slices.Contains(t.Scale, variable) || looksLogged.MatchString(variable); e.Logged && !floats.HasNaN(byRow) {
			e.Negative = markNegative(byRow, broken, f.Sample.Weights)
			t.NotMonotone = stat.Mean(broken, f.Sample.Weights)
		}
		t.Elasticities = append(t.Elasticities, e)
	}
	intervals, err := f.intervals(append(forms, total))
	if err != nil {
		return nil, err
	}
	for k := range t.Elasticities {
		t.Elasticities[k].Interval = intervals[k]
	}
	if t.Scale != nil {
		if t.Returns = &intervals[len(forms)]; f.Sample.Cost {
			t.Returns = reciprocal(*t.Returns)
		}
	}
	t.Notes = f.technologyNotes(t.Scale, variables)
	if products != nil {
		t.Notes = append(t.Notes, "The slopes take in the columns that are squares or products of others: "+strings.Join(products, ", ")+".")
	}
	return t, nil
}

// markNegative sets broken to 1 where the slope is negative, and returns the
// share of such rows. It writes over slope.
func markNegative(slope, broken, weights []float64) float64 {
	for row, value := range slope {
		if slope[row] = 0; value < 0 {
			slope[row], broken[row] = 1, 1
		}
	}
	return stat.Mean(slope, weights)
}

// reciprocal inverts the bounds themselves, since a reciprocal need have no
// moments. They are NaN if the interval holds zero.
func reciprocal(i Interval) *Interval {
	inverse := &Interval{1 / i.Estimate, i.SD / (i.Estimate * i.Estimate), 1 / i.Upper, 1 / i.Lower}
	if i.Lower <= 0 && i.Upper >= 0 {
		inverse.Lower, inverse.Upper = math.NaN(), math.NaN()
	}
	return inverse
}

func (f *Fit) technologyNotes(scale, variables []string) []string {
	notes := []string{"Elasticities are the frontier's, averaged over the rows, with inefficiency held fixed."}
	switch names := strings.Join(scale, ", "); {
	case scale == nil && f.Sample.Cost:
		notes = append(notes, `Returns to scale need the outputs' names: give the model a restriction such as "constant-returns(log(Y))".`)
	case scale == nil:
		notes = append(notes, `Returns to scale need to know which variables are the logs of inputs: give the model a restriction such as "constant-returns(lnK, lnL)".`)
	case f.Sample.Cost:
		notes = append(notes, fmt.Sprintf("Returns to scale are 1 over the summed cost elasticities of %s.", names))
	default:
		notes = append(notes, fmt.Sprintf("Returns to scale are the summed elasticities of %s.", names))
	}
	if note := nested(variables); note != "" {
		notes = append(notes, note)
	}
	if f.Layout.Has(models.Spillover) {
		notes = append(notes, "These hold the neighbours' outcomes fixed; the model's impacts add the spillovers.")
	}
	return notes
}
