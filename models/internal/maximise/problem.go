// Package maximise is the one driver of maximum likelihood. It owns the search,
// the boundaries, the standard errors, the weights, the tests, the fit that
// ignores endogeneity, and the assembling of a models.Result.
//
// A model's constructor calls NewPlan, which checks the sample and the options,
// and then Plan.Bind with its Layout. Its Fit builds a Problem and calls Plan.Fit.
// A Problem needs six fields: Layout, Units, Estimates, Theta, Starts and
// Efficiency. Each of the others adds one thing, and may be left out.
//
// A Problem works in coordinates called theta, which have no bounds, and in which
// 1 is a large step whatever the units of the data. Its Units use nothing of this
// package, so a sampler can call the same code.
package maximise

import (
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

// A Problem is a model's likelihood on one sample.
type Problem struct {
	Layout models.Layout
	// Units returns a workspace for one goroutine, which integrates on that many nodes.
	Units func(nodes int) Units
	// Estimates returns the parameters of the Layout, and Theta is its inverse.
	Estimates, Theta func([]float64) []float64
	// Starts are values of theta, the likeliest first. A small sample tries all. A large
	// one stops at the first verified maximum, once it has tried AtLeast of them.
	Starts  [][]float64
	AtLeast int
	// Efficiency returns the columns of efficiency.csv: see NewColumns.
	Efficiency func(at *End) ([]models.Column, error)

	// Offset, added to the total of the Units, gives the log likelihood in the user's
	// units. Reduced returns the reduced forms' part of that.
	Offset  float64
	Reduced func(theta []float64) float64
	// Dummies make the differences of the Hessian far fewer.
	Dummies []Dummies
	// Nodes is what a quadrature starts with, or 0 for a closed form. The driver
	// doubles them until that changes nothing.
	Nodes int
	// MoreStarts may add starts, and their AtLeast, once it has seen where the first led.
	MoreStarts func(ends Ends) (starts [][]float64, atLeast int)
	// Describe adds the model's own tables, notes and warnings at a verified maximum.
	Describe func(f *Fit)

	// AtBoundary ends a search that has gone further than any estimate could. It
	// is given the point last evaluated.
	AtBoundary func(theta []float64) bool
	// Diagnose names the boundary at which a search ended, or returns the zero value.
	Diagnose func(at *End) Boundary
	// Spurious reports an end, unverified, from which the likelihood rises without limit on a few rows.
	// Any other end is preferred. Relabel returns the one to report of the thetas that are the same model.
	Spurious func(at *End) bool
	Relabel  func(theta []float64) []float64
	// Simpler is a remedy, as the user would type it, for a flat likelihood or an integral that does not settle.
	Simpler string
	// Probes returns ways to the boundaries from a maximum that lies gain above Efficient's.
	Probes func(maximum *End, gain float64) []Probe
	// Edges are the boundaries that are models in their own right.
	Edges []Edge
	// EdgeTests are the likelihood ratio tests of one variance at 0.
	EdgeTests []EdgeTest

	// Efficient is the model with no inefficiency. If it has a Layout and Estimates, it
	// is reported, with its own Ties, where the search ends in it. It is tested against this one
	// where it loses OneScale of u and no other parameter. Elsewhere the ratio has no
	// known law, and a simpler StandIn, which has OneScale, may be tested instead.
	Efficient, StandIn func() *Problem
	OneScale           bool
	// Ties lists, for each endogenous variable, the places of the estimates that are
	// 0 when it is exogenous. Naive is the model in which all of them are.
	Ties  [][]int
	Naive func(theta []float64) *Problem
	// Widened has more columns in the frontier, whose coefficients come first in theta.
	// They are in the order of Rows, or else of the sample. It needs only its likelihood.
	Widened func(columns [][]float64) *Problem

	// Profile is a correlation whose interval must come from the likelihood itself.
	Profile *Profile

	// Nuisance lists the places of estimates that the naive table and suggested start
	// values leave out. Variances lists those, beside a Positive block's, whose
	// intervals are symmetric in the log.
	Nuisance, Variances []int
	// Expected is a faster way to the first column of Efficiency.
	Expected func(at *End) ([]float64, error)
	// Widen mixes the sd and intervals in the columns over the bootstrap's thetas.
	Widen func(columns []models.Column, at *End, thetas [][]float64) error

	// Objective is a fast path with an exact Hessian, in place of Units. It sums the
	// rows itself, in the order and with the weights of Rows, and so comes with
	// Reweighted, the same problem under a bootstrap's weights and on one thread.
	Objective  func(nodes int) Objective
	Rows       *Rows
	Reweighted func(weights []float64) *Problem
	// Held is the end of theta that a first step has fixed. TwoStep returns the
	// covariance of all of theta, and the kind that it could give.
	Held    []float64
	TwoStep func(at *End, se SE) (*mat.SymDense, SE)
	// Simulated is the problem with that many Draws in place of quadrature. It is
	// the one reported, and is climbed from the maximum that it approximates.
	Simulated *Problem
	Draws     int
}

// Units sets values[i] to the unweighted log likelihood of unit first + i, and
// scores[j][i] to its derivative by theta[j] unless scores is nil. The units are
// the sample's rows or its firms, as the Plan says.
type Units func(theta []float64, first int, values []float64, scores [][]float64)

// An Objective is the weighted log likelihood of all the rows.
type Objective interface {
	optimise.Objective
	// Scores gives outer each row's unweighted scores. A firm's may be shared among its rows in any way.
	Scores(theta []float64, outer *inference.Outer)
}

// A Boundary is a limit that the likelihood rises towards.
type Boundary struct {
	// Code and Message are the warning's. The message gives the cause and the remedy.
	Code, Message string
	// Degenerate describes, as in "the noise runs to 0", a boundary that rests on a few
	// rows. In a small sample it can beat the consistent maximum, which is then preferred.
	Degenerate string
}

// NoInefficiency is the code of the Boundary at which the model becomes Efficient.
const NoInefficiency = "no_inefficiency"

// NoFrontier is that Boundary.
var NoFrontier = Boundary{Code: NoInefficiency, Message: "the likelihood is highest with no inefficiency that can be told from the " +
	"noise and the frontier; this follows from residuals skewed the wrong way or not at all, so check that type is right."}

// An Edge is a nested model, such as that with one variance at 0. Unless the whole
// model rises above it, its results and errors are given, with the Warning.
type Edge struct {
	Warning models.Warning
	// Problem has the whole model's parameters in its Layout, with some of them Held.
	// A model that gives the same pointer twice is fitted once.
	Problem func() *Problem
}

// An EdgeTest sets a model against the one that lacks a variance of it, and nothing else.
type EdgeTest struct {
	Name, Null string
	Free, Held func() *Problem
}

// The places of the columns of efficiency.csv.
const (
	EfficiencyAt = iota
	SDAt
	LowerAt
	UpperAt
	InefficiencyAt
	JLMSAt
	ReciprocalAt
)

// NewColumns returns the columns that every model fills in. Only a cost frontier has the last.
func NewColumns(rows int, isCost bool) []models.Column {
	names := []string{"efficiency", "sd", "lower", "upper", "inefficiency", "efficiency_jlms"}
	if isCost {
		names = append(names, "efficiency_reciprocal")
	}
	columns := make([]models.Column, len(names))
	for j, name := range names {
		columns[j] = models.Column{Name: name, Values: make([]float64, rows)}
	}
	return columns
}

// Places lists the places from first up to end.
func Places(first, end int) []int { return lists.Range(first, end) }
