package models

import "context"

// An Estimator is a model that is fitted by optimisation.
type Estimator interface {
	// Fit uses up to threads goroutines, which changes no number. A fit with no
	// verified optimum is a Result that is not Converged, and not an error.
	Fit(ctx context.Context, threads int) (*Result, error)
}

// A Result is a fitted model of any kind. NaN stands for a number that does
// not apply or could not be found.
type Result struct {
	Converged bool
	Estimates []Estimate
	// Implied has the coefficients of a distance function that follow from Estimates
	// by homogeneity. A run adds them, and a model need not.
	Implied []Estimate
	// Covariance is that of an Estimator's Estimates, in their order. It is nil
	// for a Bayesian model, and where no standard errors can be given.
	Covariance [][]float64
	// Efficiency holds the columns of efficiency.csv that follow row, id and
	// time: efficiency, sd, lower, upper, inefficiency, then the model's own.
	Efficiency []Column
	// Statistics holds single figures, such as loglik and aic.
	Statistics []Statistic
	Findings
}

// Findings is what a model has to say beside its estimates.
type Findings struct {
	Tests    []Test
	Tables   []Table
	Warnings []Warning
	// Notes state how the figures were made, and are printed with them.
	Notes []string
}

// An Estimate is one line of estimates.csv. Lower and Upper bound a 95% interval.
type Estimate struct {
	Parameter                  string
	Estimate, SD, Lower, Upper float64
	// For Bayesian models.
	Median, MCSE, ESSBulk, ESSTail, RHat float64
	// For the others.
	Z, P float64
}

// A Column is a named list of numbers.
type Column struct {
	Name   string
	Values []float64
}

// A Statistic is a named figure.
type Statistic struct {
	Name  string
	Value float64
}

// A Test is a test of a hypothesis.
type Test struct {
	// Name is stable, for scripts. Null states the hypothesis in words.
	Name, Null string
	// Distribution is the statistic's under the null, such as "chi2" or "F".
	Distribution string
	Statistic    float64
	DF           []float64
	P            float64
}

// A Table is a further set of figures, such as marginal effects. A run folder
// keeps it as NAME.csv.
type Table struct {
	Name, Title string
	// LabelName heads the column of Labels.
	LabelName string
	Labels    []string
	Columns   []Column
}

// A Warning says what may be wrong, and what to do about it.
type Warning struct {
	// Code is in snake_case, and stable, for scripts.
	Code    string
	Message string
}

// Add appends more to f.
func (f *Findings) Add(more Findings) {
	f.Tests = append(f.Tests, more.Tests...)
	f.Tables = append(f.Tables, more.Tables...)
	f.Warnings = append(f.Warnings, more.Warnings...)
	f.Notes = append(f.Notes, more.Notes...)
}
