package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/models"
)

// An Elasticity is the frontier's slope in one variable, averaged over the rows.
type Elasticity struct {
	Variable string
	Interval
	// Logged is false for a variable not known to be a log, such as a trend. Its
	// slope is then no elasticity.
	Logged bool
	// Min and Max are over the rows, and Negative is the share of rows where it is
	// below zero, all at the point estimates. Negative is NaN unless Logged.
	Min, Max, Negative float64
}

// Technology describes the frontier's shape.
type Technology struct {
	Elasticities []Elasticity
	// Returns is the returns to scale in the variables of Scale, and nil when those
	// are not known. Density leaves out those of size, and is nil without any.
	Returns, Density *Interval
	Scale            []string
	// Listed has the returns in each list of a constant-returns, where no roles are given.
	Listed []Returns
	// TechnicalChange is the gain for a unit of the trend, and nil without one.
	TechnicalChange *Interval
	// Notes state how the figures were made.
	Notes []string
}

// Returns are those to the variables that Name lists.
type Returns struct {
	Name string
	Interval
}

// function reads the frontier by its roles, or else by what a restriction lists.
func (f *Fit) function() *theory.Function {
	var longest []string
	for _, list := range restriction.ScaleLists(f.Spec.Restrictions, f.Sample.Frontier) {
		if len(list) > len(longest) {
			longest = list
		}
	}
	return theory.New(f.Sample, longest...)
}

// listedReturns gives the returns to the variables of each constant-returns. With no
// roles, nothing says whether a list is that of scale or of density.
func (f *Fit) listedReturns(function *theory.Function) (all []slope) {
	if !function.Guessed {
		return nil
	}
	for _, list := range restriction.ScaleLists(f.Spec.Restrictions, f.Sample.Frontier) {
		variables := function.Named(list...)
		name := "returns to " + wording.List(theory.Names(variables))
		if len(variables) > 0 && !slices.ContainsFunc(all, func(s slope) bool { return s.name == name }) {
			all = append(all, slope{name, theory.Sum(variables), function.ScaleSign(), function.SavesInputs()})
		}
	}
	return all
}

// beta picks the frontier's coefficients out of the parameters.
func (f *Fit) beta(parameters []float64) []float64 {
	return parameters[f.Layout.Start(f.Layout.FrontierOf(f.class)):][:len(f.Sample.Frontier)]
}

// Technology differentiates the frontier.
func (f *Fit) Technology() (*Technology, error) {
	function := f.function()
	rows, all := function.Rows(0, f.Sample.Rows()), f.slopesOf(function)
	standard := len(all)
	all = append(all, f.listedReturns(function)...)
	forms, weights := make([]form, len(all)), make([]float64, len(f.Sample.Frontier))
	for k, s := range all {
		forms[k] = f.newForm(rows.Derivative(s.by).Mean(weights, f.Sample.Weights), f.frontierPlaces(), weights)
	}
	intervals, err := f.intervals(forms)
	if err != nil {
		return nil, err
	}
	t := &Technology{Scale: theory.Names(function.Scale), Notes: f.technologyNotes(function)}
	beta, byRow := f.beta(f.estimates()), make([]float64, rows.Count)
	derived := map[string]**Interval{returnsToScale: &t.Returns, returnsToDensity: &t.Density, technicalChange: &t.TechnicalChange}
	for k, s := range all {
		if mean := s.figure(intervals[k]); k >= standard {
			t.Listed = append(t.Listed, Returns{s.name, mean})
			continue
		} else if derived[s.name] != nil {
			*derived[s.name] = &mean
			continue
		}
		rows.Derivative(s.by).Apply(byRow, beta)
		e := Elasticity{s.by.Name, intervals[k], s.by.Logged, floats.Min(byRow), floats.Max(byRow), math.NaN()}
		if e.Logged && !floats.HasNaN(byRow) {
			for row, value := range byRow {
				byRow[row] = truth(value < -theory.Tolerance)
			}
			e.Negative = stat.Mean(byRow, f.Sample.Weights)
		}
		t.Elasticities = append(t.Elasticities, e)
	}
	return t, nil
}

// The names of columns.
const (
	returnsToScale   = "returns_to_scale"
	returnsToDensity = "returns_to_density"
	technicalChange  = "technical_change"
)

// A slope is a figure that one derivative of the frontier gives.
type slope struct {
	name string
	by   theory.Variable
	// The figure is sign times the derivative, or 1 over that.
	sign    float64
	inverse bool
}

func (f *Fit) slopesOf(function *theory.Function) (all []slope) {
	for _, v := range function.Variables {
		all = append(all, slope{name: "elasticity[" + v.Name + "]", by: v, sign: 1})
	}
	if function.Scale != nil {
		all = append(all, slope{returnsToScale, theory.Sum(function.Scale), function.ScaleSign(), function.SavesInputs()})
	}
	if function.Density != nil {
		all = append(all, slope{returnsToDensity, theory.Sum(function.Density), function.ScaleSign(), function.SavesInputs()})
	}
	if trend := function.Named(theory.Names(function.Trend)...); len(trend) == 1 && len(function.Trend) == 1 {
		all = append(all, slope{name: technicalChange, by: trend[0], sign: f.Sample.Sign()})
	}
	return all
}

// figure inverts the bounds themselves, since a reciprocal need have no moments.
// They are NaN if the derivative's interval holds zero.
func (s slope) figure(i Interval) Interval {
	if s.sign < 0 {
		i = Interval{-i.Estimate, i.SD, -i.Upper, -i.Lower}
	}
	switch {
	case !s.inverse:
		return i
	case i.Lower <= 0 && i.Upper >= 0:
		i.Lower, i.Upper = math.NaN(), math.NaN()
	}
	return Interval{1 / i.Estimate, i.SD / (i.Estimate * i.Estimate), 1 / i.Upper, 1 / i.Lower}
}

func (f *Fit) technologyNotes(function *theory.Function) []string {
	notes := []string{"Elasticities are the frontier's, averaged over the rows, with inefficiency held fixed."}
	if f.Sample.Distance != nil {
		notes[0] = "Elasticities are those of the distance, averaged over the rows."
	}
	if f.class > 0 {
		notes = append(notes, "In a mean or a share a row counts by its probability of the class; the lowest and highest are over all rows.")
	}
	rule := "the summed elasticities of "
	if function.ScaleSign() < 0 {
		rule = "minus " + rule
	}
	if function.SavesInputs() {
		rule = "1 over " + rule
	}
	switch {
	case function.Scale == nil && function.SavesInputs():
		notes = append(notes, `Returns to scale need the outputs' names, as in roles = { outputs = ["log(Y)"] }.`)
	case function.Scale == nil:
		notes = append(notes, `Returns to scale need to know which variables are the logs of inputs, as in roles = { inputs = ["lnK", "lnL"] }.`)
	case f.listedReturns(function) != nil:
		notes = append(notes, "Returns are "+rule+"the variables that a constant-returns lists, with all others held fixed. "+
			"Set roles to tell returns to scale from returns to density.")
	default:
		notes = append(notes, "Returns to scale are "+rule+strings.Join(theory.Names(function.Scale), ", ")+".")
	}
	if function.Density != nil {
		notes = append(notes, "Returns to density are the same for "+strings.Join(theory.Names(function.Density), ", ")+" alone.")
	}
	if slices.ContainsFunc(f.slopesOf(function), func(s slope) bool { return s.name == technicalChange }) {
		notes = append(notes, fmt.Sprintf("Technical change is the gain in logs for a unit of %s; progress is positive.", function.Trend[0].Name))
	}
	if note := function.Nested(); note != "" {
		notes = append(notes, note)
	}
	if f.Layout.Has(models.Spillover) {
		notes = append(notes, "These hold the neighbours' outcomes fixed; the model's impacts add the spillovers.")
	}
	if function.Products != nil {
		notes = append(notes, "The slopes take in the columns that are squares or products of others: "+strings.Join(function.Products, ", ")+".")
	}
	return notes
}
