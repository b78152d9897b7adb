package models

import "math/rand/v2"

// A Description is what can be said of a model without computing anything.
type Description interface {
	// Sample returns the data, with every equation that the model has filled in.
	Sample() *Sample
	Layout() Layout
}

// A Model is a frontier that describes itself, whichever way it is fitted. Every
// Bayesian and every Estimator of this module is also a Model, and tables,
// comparisons, derived figures and simulation know a model by nothing else.
//
// Parameters, wherever they are passed, are in the order of the Layout and on the
// scale that is printed. The methods are safe for concurrent use.
type Model interface {
	Description
	Components() []Component
	// Likelihood binds the model to its own sample, or to any other with the same
	// terms, however few its rows. Its periods' Time must count as the model's own does.
	Likelihood(sample *Sample) (Likelihood, error)
	// Simulate returns a copy of the Sample with its outcome and endogenous
	// variables drawn from the model, and the inefficiency that was drawn.
	Simulate(parameters []float64, rng *rand.Rand) (*Sample, Latent, error)
}

// An Instrumented Model has reduced forms. Its Simulate can follow a term only
// where that is a product of the endogenous variables and other terms.
type Instrumented interface {
	// SimulateWith is Simulate for a caller that can build any term.
	SimulateWith(parameters []float64, rng *rand.Rand, rebuild Rebuild) (*Sample, Latent, error)
}

// A Heterogeneous Model may give each firm an effect that is no inefficiency.
type Heterogeneous interface {
	FirmEffects() FirmEffects
}

// FirmEffects says how firms differ, apart from their inefficiency.
type FirmEffects string

// The kinds of firm effect. A fixed one is integrated out under a flat prior, in the
// frontier and in each reduced form, so only changes within firms are fitted.
const (
	NoEffects     FirmEffects = "none"
	RandomEffects FirmEffects = "random"
	FixedEffects  FirmEffects = "fixed"
)

// What a model with components says of them.
const (
	// VarianceShares names the Table of each part's share of the variance. Its row LastingShare
	// has permanent inefficiency's share of the variance of itself and the firm effects together.
	VarianceShares = "variance_shares"
	LastingShare   = "permanent_of_lasting"
	// SplitUnclear is the code of the Warning that the data do not settle that share.
	SplitUnclear = "split_unclear"
)

// TotalNoise names the Table that a model with slopes eta has of its whole noise. The rows are the variance,
// the sd and then the correlations with the reduced forms' errors. The columns are estimate, sd, lower and
// upper, and the last is the p of 0, or a posterior's two tails beyond 0.
const TotalNoise = "total_noise"

// EffectsOf returns a model's firm effects.
func EffectsOf(model Description) FirmEffects {
	if heterogeneous, ok := model.(Heterogeneous); ok {
		return heterogeneous.FirmEffects()
	}
	return NoEffects
}

// A Rebuild returns a model's sample with new values of the endogenous
// variables, and of every term that is built from them.
type Rebuild func(endogenous []Input) (*Sample, error)

// A Unit is what something has one value for.
type Unit int

// The units. Firms are in the order of Sample.FirmIDs, and periods in that of
// Sample.Periods. Data with no time are one period.
const (
	ByRow Unit = iota
	ByFirm
	ByPeriod
)

// A Likelihood is a model's density of one sample.
type Likelihood interface {
	// Unit is that of LogDensities. Units are independent given the parameters.
	Unit() Unit
	// LogDensities returns the log density of each unit's outcomes and endogenous
	// variables, with inefficiency integrated out and no weight applied.
	LogDensities(parameters []float64) []float64
	// Given returns the law of inefficiency given the data and the parameters.
	Given(parameters []float64) Conditional
}

// A Conditional is the law of inefficiency given the data and the parameters.
type Conditional interface {
	// Means returns each row's E[exp(-u)] and E[u], where u is all its inefficiency.
	Means() (efficiency, inefficiency []float64)
	// Draw returns one joint draw.
	Draw(rng *rand.Rand) Latent
}

// A Spreading Conditional is that of a model in which a firm bears part of its
// neighbours' inefficiency. Its Means and draws are of each row's own.
type Spreading interface {
	// Total returns each row's inefficiency with its neighbours' share.
	Total(own []float64) ([]float64, error)
}

// A Component is one part of inefficiency. A row's own is the sum of its parts,
// which are independent given the parameters. In a Latent, the part ByFirm is
// Permanent and the part ByRow is Transient.
type Component struct {
	// Name is "permanent" or "transient", and "" in a model that has one part.
	Name string
	Unit Unit
	// Scaled marks a part ByRow that is one draw for each firm, scaled row by row.
	Scaled bool
	// Law says in words how it is distributed, such as "half-normal".
	Law string
	// Equation names the Block whose Terms add up to the index that sets its size.
	// It is empty for a part with no such equation.
	Equation string
	// Efficiency returns its E[exp(-u)] before any outcome is seen, as a function of
	// that index. It is nil where the Result has the marginal effects already.
	Efficiency func(parameters []float64) func(index float64) float64
}

// ByRow writes each row's whole inefficiency to dst. firm is the sample's Firm.
func (l Latent) ByRow(dst []float64, firm []int) {
	clear(dst)
	copy(dst, l.Transient)
	if len(l.Permanent) > 0 {
		for row, i := range firm {
			dst[row] += l.Permanent[i]
		}
	}
}
