package full

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// hasClosedForm reports whether u is half-normal or exponential, and independent of the other errors.
func (m *model) hasClosedForm() bool { return m.structure.UnitU && m.alone() }

// tilt sets a block's conditionals of u, which are normals cut off at zero, in slices that only nodes
// would need. With s = exp(z'gamma), u's own density is exp(-rate u^2/2)/s for the half-normal's
// rate 1/s^2, or exp(-rate u)/s for the exponential's 1/s. It returns the rates and the log likelihood.
func (t *marginal) tilt(b *grid.Block) (u vec.Tilted, rates []float64, logLikelihood float64) {
	m, sigma := t.chain.model, t.at.sigma.Value
	u = vec.Tilted{Z: b.Shift, D: b.AtCentre, Mean: b.MeanResidual, Square: b.MeanDeviation}
	rates, pull, precision, power := b.Location, b.Precision, 1/(sigma*sigma), 1.0
	if m.is(transform.HalfNormal) {
		power = 2
	}
	t.locate(b)
	logLikelihood = -vec.Sum(b.Location) - precision/2*vec.Dot(b.Implied, b.Implied)
	if z := m.sample.Inefficiency; len(z) == 1 && z.HasConst() {
		vec.Affine(rates, 0, b.Location, math.Exp(-power*b.Location[0]))
	} else {
		vec.Affine(rates, -power, b.Location, 0)
		vec.Exp(rates, rates)
	}
	vec.Affine(pull, -precision, b.Implied, 0)
	signal := rates
	if m.is(transform.Exponential) {
		vec.AddScaled(pull, 1, rates)
		signal = blockOfZeros[:]
	}
	return u, rates, logLikelihood + u.Set(pull, signal, blockOfOnes, 0, precision)
}

var (
	blockOfZeros [grid.BlockSize]float64
	blockOfOnes  = slices.Repeat([]float64{1}, grid.BlockSize)
)

// integrateExactly sums the log likelihood, less the noise's constant, and the expected gradient of the joint density.
func (t *marginal) integrateExactly(b *grid.Block) {
	m, precision := t.chain.model, 1/(t.at.sigma.Value*t.at.sigma.Value)
	u, pull, logLikelihood := t.tilt(b)
	if b.Sums[sumLogLikelihood] = logLikelihood; !b.WantsGradient() {
		return
	}
	byFrontier, _, byG := m.subspace.split(b.Sums)
	if m.is(transform.HalfNormal) {
		vec.Mul(pull, pull, u.Square)
	} else {
		vec.Mul(pull, pull, u.Mean)
	}
	vec.Affine(pull, 1, pull, -1)
	basis.Project(byG, m.equation.Columns, b.From, pull)

	vec.Affine(pull, precision, u.Mean, 0)
	vec.AddScaled(pull, -precision, b.Implied)
	basis.Project(byFrontier, m.subspace.columns, b.From, pull)
	b.Sums[sumBySigma] = precision*(vec.Sum(u.Square)-vec.Dot(u.Mean, b.Implied)) - vec.Dot(pull, b.Implied) - float64(len(pull))
}

// drawExactly draws each u by inverting its distribution.
func (t *marginal) drawExactly(b *grid.Block) {
	latents := &t.chain.State.Latents
	conditional, _, _ := t.tilt(b)
	u := latents.U[b.From:b.To]
	variate.CutNormals(b.RNG, u, conditional.Z)
	vec.Mul(u, u, conditional.D)
	// Rounding can give a zero, which has no logarithm.
	vec.Affine(u, 1, u, 1e-300)
	vec.Log(latents.LogU[b.From:b.To], u)
}
