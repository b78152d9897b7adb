// Package bayes is the one driver of the Bayesian models whose inefficiency integrates
// out. It owns the priors, the chains, the draws of inefficiency, the saved state and
// the review of the posterior.
//
// A model's constructor fills in a Problem and calls New. The prior of each block of
// the Layout is the field of priors.Set that has the block's name.
//
// Like package maximise, it works in coordinates called theta, which have no bounds, and
// in which 1 is a large step whatever the units of the data. The nearer the posterior
// of theta is to a normal, the faster it is sampled.
package bayes

import (
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Problem is a model with what it takes to sample its posterior.
type Problem struct {
	// Model's Layout gains mean_efficiency at its end, so the parameters that its
	// methods are given may have one element more than they need.
	Model models.Model
	// Defaults has a prior for each block that is neither Derived nor wholly Held: see
	// defaults.go. A user's Uniform must lie within the default's.
	Defaults priors.Set
	// Target returns a workspace for one chain, given the priors in use.
	Target func(inUse priors.Set) Target
	// Inefficiency draws a row's parts before any outcome is seen. It reads no
	// parameter whose prior may be flat, and returns 0 for a part that the model lacks.
	Inefficiency func(rng *rand.Rand, parameters []float64, row int) (permanent, transient float64)

	// ScaledBy names, for a block such as eta, the log variance whose terms x and slopes b
	// multiply it by exp(x'b/2). Its prior, if Centred, is on its value at the mean of x.
	ScaledBy map[string]string
	// Review adds the model's own findings to the driver's.
	Review func(draws func(parameter int) ([]float64, error)) (models.Findings, error)
}

// A Target is the likelihood in a model's working coordinates. It needs its first five
// fields. None of its functions but Theta, Initial, Scatter and Restored should allocate.
type Target struct {
	Dimension int
	// LogLikelihood returns the weighted log likelihood, up to a constant, and writes its
	// gradient unless that is nil. It is called right after Parameters, at the same theta.
	LogLikelihood func(theta, gradient []float64) float64
	// Parameters writes those of the Layout, and returns the log Jacobian up to a constant.
	Parameters func(dst, theta []float64) (logJacobian float64)
	// Theta is the inverse of Parameters.
	Theta func(parameters []float64) []float64
	// Initial writes a dispersed start, which the driver moves inside any prior's bounds.
	Initial func(rng *rand.Rand, theta []float64)

	// Pull adds to gradient that by theta of logJacobian + by'parameters, at the theta last
	// given to Parameters. Without it the driver takes differences of Parameters.
	Pull func(gradient, by, theta []float64)
	// Crowds are the coefficients of many dummies: see basis.AppendCrowd.
	Crowds []sampler.Crowd

	// Integrated names the blocks that theta leaves out, because LogLikelihood has integrated
	// them over their priors, as a Covariance does. Parameters skips them, and Complete draws them.
	Integrated []string
	Complete   func(rng *rand.Rand, theta, parameters []float64)
	// Latent draws inefficiency given the data, into slices of its own. It is a
	// faster way to the Model's Likelihood(sample).Given(parameters).Draw(rng).
	Latent func(rng *rand.Rand, theta, parameters []float64) models.Latent
	// Gibbs steps leave the posterior of theta invariant, and run every few sweeps.
	Gibbs []func(rng *rand.Rand, theta []float64)
	// Proposals run with them. Each writes a point that the driver accepts by Metropolis and
	// Hastings's rule, and returns ln q(theta | dst) - ln q(dst | theta), with any Jacobian.
	Proposals []func(rng *rand.Rand, dst, theta []float64) (logRatio float64)
	// Auxiliary is state beside theta, which LogLikelihood and Latent read, and which the driver
	// saves. The Gibbs steps then move it alone, and leave its law given theta invariant.
	Auxiliary []float64
	// Restored, if set, is called once the driver has written to Auxiliary.
	// It reports whether that is a state of this Target.
	Restored func() bool
	// Scatter, if set, lets warm-up choose the nodes of grids that Auxiliary holds: see sampler.Problem.
	Scatter func(rng *rand.Rand, nodes int)
}
