package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/sampler"
)

// moves are the conditionals of section 4.3, with the corrections that docs/mundlak.md
// lists. A block that the transform leaves unconjugate takes slice steps.
func (c *chain) moves() sampler.Moves {
	m := c.model
	moves := sampler.Moves{
		Gibbs:       []sampler.Move{{Name: "u", Do: func() { c.sliceRows(0, 1) }}},
		Interleaved: []sampler.Move{{Name: "some u", Do: func() { c.sliceRows(c.RNG.IntN(grid.SliceStride), grid.SliceStride) }}},
	}
	add := func(name string, conjugate bool, draw, slice func()) {
		if !conjugate {
			moves.Gibbs = append(moves.Gibbs, sampler.Move{Name: name, Do: slice})
			return
		}
		moves.Gibbs = append(moves.Gibbs, sampler.Move{Name: name, Do: draw})
		moves.Interleaved = append(moves.Interleaved, sampler.Move{Name: name, Do: draw})
	}
	add("beta", true, c.drawBeta, nil)
	add("gamma", m.is(transform.Log), c.drawGamma, c.sliceGamma)
	if m.reduced.Size() > 0 {
		add("pi", !m.is(transform.BoxCox), c.drawPi, c.slicePi)
	}
	add("cov", !m.is(transform.BoxCox) && !m.structure.Rescaled(), c.drawCov, c.sliceCov)
	if !m.settings.Paper {
		moves.Marginal, moves.Disperse = &c.marginal, c.disperse
	}
	if m.hasClosedForm() {
		// The marginal move draws every u afresh.
		moves.Interleaved = nil
	}
	return setup.Confine(moves, m.region, m.frontier.Coefficients)
}

// update computes the errors and their distribution from the state, and returns
// the log Jacobian from ln u to its error. Every move starts with it, so that
// none can read what another left stale.
func (c *chain) update() float64 {
	m, p, latents := c.model, &c.State.Parameters, &c.State.Latents
	c.matrices.Set(p.Phi)
	m.residuals(c.errors, 0, p)
	vec.AddScaled(c.errors[noiseError], 1, latents.U)
	m.equation.Locate(c.location, 0, p.G)
	return grid.Errors(c.errors[uError], m.settings.Transform, latents.LogU, c.location)
}

// residuals writes y - x'beta and the reduced forms' errors, for the rows from the given one.
func (m *model) residuals(errors [][]float64, from int, p *parameters) {
	copy(errors[noiseError], m.frontier.Residuals[0][from:])
	basis.Subtract(errors[noiseError], m.frontier.Columns, from, p.Theta)
	for k := firstReduced; k < len(errors); k++ {
		copy(errors[k], m.reduced.Residuals[k-firstReduced][from:])
		basis.Subtract(errors[k], m.reduced.Columns, from, m.equationPi(p.Pi, k))
	}
}

// combine writes the weighted sum of the errors from the given one on to dst.
func combine(dst, weights []float64, errors [][]float64, first int) {
	clear(dst)
	for k := first; k < len(errors); k++ {
		vec.AddScaled(dst, weights[k], errors[k])
	}
}

// drawBeta regresses y + u - E[noise | the other errors] on x. Here and below, K is the
// errors' precision, and the regression's is K[noise][noise].
func (c *chain) drawBeta() {
	m, n := c.model, c.beta
	c.update()
	copy(c.errors[noiseError], m.frontier.Residuals[0])
	vec.AddScaled(c.errors[noiseError], 1, c.State.Latents.U)
	precision := c.matrices.Precision[noiseError]
	combine(c.response, precision, c.errors, 0)
	clear(n.Shift)
	basis.Project(n.Shift, m.frontier.Columns, 0, c.response)
	m.frontier.SetConditional(n, func(_, _ int) float64 { return precision[noiseError] })
	if theta := c.State.Parameters.Theta; n.Factor(len(theta)) {
		n.Draw(c.RNG, theta, 1)
	}
}

// drawGamma regresses ln u - E[u's error | the other errors] on z, with the precision K[u][u].
func (c *chain) drawGamma() {
	c.update()
	precision := c.matrices.Precision[uError]
	combine(c.response, precision, c.errors, 0)
	vec.AddScaled(c.location, 1/precision[uError], c.response)
	c.gammaMoves.Conjugate(c.State.Parameters.G, c.location, precision[uError])
}

// drawPi regresses q - E[its errors | the noise and u's error] on w, as seemingly
// unrelated regressions with the precision K[q][q].
func (c *chain) drawPi() {
	m, n, precision := c.model, c.pi, c.matrices.Precision
	c.update()
	for k, residuals := range m.reduced.Residuals {
		copy(c.errors[firstReduced+k], residuals)
	}
	clear(n.Shift)
	for k := firstReduced; k < len(c.errors); k++ {
		combine(c.response, precision[k], c.errors, 0)
		basis.Project(m.equationPi(n.Shift, k), m.reduced.Columns, 0, c.response)
	}
	m.reduced.SetConditional(n, func(a, b int) float64 { return precision[firstReduced+a][firstReduced+b] })
	if pi := c.State.Parameters.Pi; n.Factor(len(pi)) {
		n.Draw(c.RNG, pi, 1)
	}
}

func (c *chain) updateProducts() {
	for a, column := range c.errors {
		for b := range a + 1 {
			c.products[a][b] = vec.Dot(column, c.errors[b])
			c.products[b][a] = c.products[a][b]
		}
	}
}

// drawCov is inverse-Wishart(df + rows, scale + E'E) for the errors E, where nothing is restricted.
func (c *chain) drawCov() {
	c.update()
	c.updateProducts()
	c.matrices.Draw(c.RNG, c.State.Parameters.Phi, c.products, float64(len(c.location)), &c.model.covPrior)
}

// sliceRows takes a slice step in every stride'th row's u. Its conditional is its law
// given the reduced forms' errors, times the noise's normal density given all other errors.
func (c *chain) sliceRows(first, stride int) {
	m, latents := c.model, &c.State.Latents
	c.matrices.Set(c.State.Parameters.Phi)
	m.residuals(c.errors, 0, &c.State.Parameters)
	m.equation.Locate(c.location, 0, c.State.Parameters.G)
	law := m.law(c.matrices)
	condition(&law, c.matrices, c.errors, c.location, c.scratch, c.response)
	for row := first; row < len(c.location); row += stride {
		unit := grid.Unit{
			Location: c.location[row], Shift: c.scratch[row], Implied: c.response[row],
			Precision: c.matrices.Precision[noiseError][noiseError],
		}
		latents.Set(row, law.Slice(c.RNG, unit, latents.LogU[row]))
	}
}

// logLikelihood is that of the data and ln u at the state, up to a constant.
func (c *chain) logLikelihood() float64 {
	logJacobian := c.update()
	c.updateProducts()
	return logJacobian + c.logLikelihoodOfErrors()
}

// logLikelihoodOfErrors includes Box-Cox's truncation of u's error given the
// reduced forms', which the paper leaves out.
func (c *chain) logLikelihoodOfErrors() float64 {
	total := c.matrices.LogLikelihood(c.products, float64(len(c.location)))
	if !c.model.is(transform.BoxCox) {
		return total
	}
	power := c.model.settings.Transform.Power
	slope := math.Copysign(math.Sqrt(c.matrices.Kappa), power)
	combine(c.response, c.matrices.OnU, c.errors, firstReduced)
	vec.AddScaled(c.response, 1, c.location)
	vec.Affine(c.response, slope, c.response, slope/power)
	vec.LogNormalCDF(c.response, c.scratch, c.response)
	return total - vec.Sum(c.response)
}

func (c *chain) sliceGamma() {
	c.gammaMoves.Slice(c.State.Parameters.G, c.State.GammaWidths, c.WarmingUp(), c.logLikelihood)
}

func (c *chain) slicePi() {
	pi := c.State.Parameters.Pi
	c.sliceEach(pi, c.State.PiWidths, func() float64 { return c.model.reduced.LogPrior(pi, c.pi.Shift) + c.logLikelihood() })
}

func (c *chain) sliceCov() {
	phi := c.State.Parameters.Phi
	c.update()
	c.updateProducts()
	c.sliceEach(phi, c.State.PhiWidths, func() float64 {
		c.matrices.Set(phi)
		return c.matrices.LogPrior(phi, &c.model.covPrior) + c.logLikelihoodOfErrors()
	})
}

// sliceEach takes a slice step in each element of x. logDensity reads x as it stands.
func (c *chain) sliceEach(x []float64, widths []sampler.Width, logDensity func() float64) {
	for j := range x {
		x[j] = widths[j].Slice(c.RNG, func(value float64) float64 {
			x[j] = value
			return logDensity()
		}, x[j], c.WarmingUp())
	}
}
