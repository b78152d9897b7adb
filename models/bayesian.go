package models

import (
	"context"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Bayesian model is a Sample with priors. Its methods are safe for concurrent
// use. A draw, wherever one is passed, is in the order of Parameters.
type Bayesian interface {
	Sample() *Sample
	Parameters() []Parameter
	// Priors returns the priors in use, with every default written out.
	Priors() priors.Set
	// NewChain returns a chain at a dispersed start.
	NewChain(start sampler.Start) (Chain, error)
	// Review reads the posterior for what only this model knows to look for.
	// draws returns all chains' draws of one parameter, end to end, in a slice
	// that the model may keep or reorder.
	Review(draws func(parameter int) ([]float64, error)) (Findings, error)

	// LogLikelihood returns the log density of each unit's outcomes given its
	// regressors, with inefficiency integrated out. A unit is a firm where
	// chains have a permanent latent, and otherwise a row.
	LogLikelihood(draw []float64) []float64
	// LogPrior returns the log density of each proper prior, up to a constant,
	// under its name in the config.
	LogPrior(draw []float64) []Statistic
	// DrawPrior returns a draw from the priors, with NaN where they are flat.
	DrawPrior(rng *rand.Rand) []float64
	// Simulate returns a copy of the Sample with its outcome and endogenous
	// variables drawn from the model, and the inefficiency that was drawn.
	Simulate(draw []float64, rng *rand.Rand) (*Sample, Latent, error)
}

// A Restarter is a Bayesian model that can begin a chain at a stored draw, which is
// how one version of the sampler continues the work of another.
type Restarter interface {
	// ChainAt returns an untuned chain at a draw's parameters, with inefficiency drawn
	// given them. Like any new chain, it warms up for start.Warmup sweeps.
	ChainAt(start sampler.Start, draw []float64) (Chain, error)
}

// A PriorPredictor is a Bayesian model that can say what its priors imply.
type PriorPredictor interface {
	// PriorInefficiency returns the inefficiency of so many units, each picked at
	// random from the sample and given its own draw from the priors. Both parts have
	// an element for each, in no random order.
	PriorInefficiency(rng *rand.Rand, draws int) Latent
}

// A Widener is a Bayesian model in which a prior cannot be widened without limit.
type Widener interface {
	// Widened is Priors().Widen, with the prior kept to what its parameter can be.
	Widened(name string, factor float64) priors.Set
}

// A Spiller is a Bayesian model in which a firm bears part of its neighbours' inefficiency.
type Spiller interface {
	// Spill adds the posteriors of the spillovers to a result that has all else.
	Spill(ctx context.Context, result *Result, draws JointDraws) error
}

// JointDraws pairs some draws of each row's inefficiency with the parameters'.
type JointDraws struct {
	// Parameter is as the draws of Review.
	Parameter func(parameter int) ([]float64, error)
	// Own has each row's draws, to keep or change, and Places the place of each among a Parameter's.
	Own    [][]float64
	Places []int
}

// A Parameter is one column of the draws.
type Parameter struct {
	Name string
	// Fixed marks a parameter that the model holds constant, so that it has no
	// diagnostics and no say in convergence.
	Fixed bool
}

// A Chain is one Markov chain of a Bayesian model.
type Chain interface {
	sampler.Chain
	// Latent returns the inefficiency that goes with the current parameters. It
	// draws nothing, and the slices are valid until the next Sweep.
	Latent() Latent
}

// Latent is a draw of inefficiency. A row's own is the sum of its two parts,
// either of which is nil in a model that lacks it.
type Latent struct {
	// Permanent has an element for each firm, and Transient one for each row.
	Permanent, Transient []float64
	// FirmEffect has an element for each firm in a Heterogeneous model. It is no part of inefficiency.
	FirmEffect []float64
}
