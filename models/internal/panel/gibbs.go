package panel

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/sampler"
)

// Moves lists the chain's moves.
func (c *Chain) Moves() sampler.Moves {
	m := c.model
	parameters := []sampler.Move{{Name: "beta", Do: c.drawBeta}, {Name: "noise_precision", Do: c.drawNoisePrecision}}
	if m.student {
		parameters = nil // its own cost too much to interleave
	}
	if m.transient {
		parameters = append(parameters, sampler.Move{Name: "delta", Do: c.drawDelta})
	}
	if m.isLog() {
		parameters = append(parameters, sampler.Move{Name: "gamma", Do: c.drawGamma}, sampler.Move{Name: "lambda", Do: c.drawLambda})
	}
	moves := sampler.Moves{
		Gibbs:       append([]sampler.Move{{Name: "u", Do: func() { c.sliceUnits(0, 1) }}}, parameters...),
		Interleaved: append([]sampler.Move{{Name: "some u", Do: func() { c.sliceUnits(c.RNG.IntN(grid.SliceStride), grid.SliceStride) }}}, parameters...),
	}
	if m.student {
		moves.Gibbs = append(moves.Gibbs, c.studentMoves()...)
	}
	if !m.isLog() {
		moves.Gibbs = append(moves.Gibbs, sampler.Move{Name: "gamma", Do: c.sliceGamma})
		if m.layout.lambda >= 0 {
			moves.Gibbs = append(moves.Gibbs, sampler.Move{Name: "lambda", Do: c.sliceLambda})
		}
	}
	if m.transient {
		moves.Gibbs = append(moves.Gibbs, sampler.Move{Name: "transient", Do: c.likelihood.DrawRows})
	}
	if !m.settings.Paper {
		moves.Marginal, moves.Disperse, moves.Confirm = &c.marginal, c.disperse, c.Grid.Confirm
	}
	moves.Crowds = basis.AppendCrowd(nil, m.Frontier.Sparse, 0)
	if moves.Crowds != nil {
		// Under a proper prior it costs the cube of the terms.
		moves.Interleaved = slices.DeleteFunc(moves.Interleaved, func(move sampler.Move) bool { return move.Name == "beta" })
	}
	return setup.Confine(moves, m.region, m.Frontier.Coefficients)
}

// drawBeta is equations 2.4 and 3.2. With h the noise's precision, r the outcome plus all
// inefficiency, and the prior N(m, P^-1), beta is N(V (h X'r + P m), V) for V = (h X'X + P)^-1.
func (c *Chain) drawBeta() {
	s, n := &c.State, c.normal
	c.conjugate.Project(n.Shift)
	if rows := float64(c.model.sample.Rows()); c.model.Frontier.IsFlat() {
		// The basis is orthogonal, so V is diagonal.
		for j, product := range n.Shift {
			s.Theta[j] = product/rows + c.RNG.NormFloat64()/math.Sqrt(rows*s.NoisePrecision)
		}
		return
	}
	vec.Affine(n.Shift, s.NoisePrecision, n.Shift, 0)
	c.model.Frontier.SetConditional(n, func(_, _ int) float64 { return s.NoisePrecision })
	if n.Factor(len(s.Theta)) {
		n.Draw(c.RNG, s.Theta, 1)
	}
}

// drawNoisePrecision is equations 2.5 and 3.3: Gamma(shape + rows/2, rate + v'v/2), for the noise v.
func (c *Chain) drawNoisePrecision() {
	p, rows := c.model.priors.Set.NoisePrecision, float64(c.model.sample.Rows())
	c.State.NoisePrecision = variate.Gamma(c.RNG, p.Shape+rows/2, p.Rate+c.conjugate.SumOfSquares()/2)
}

// drawDelta is equation 3.5: Gamma(shape + rows, rate + the sum of transient inefficiency).
func (c *Chain) drawDelta() {
	p, transient := c.model.priors.Set.Delta, c.State.Transient
	c.State.Delta = variate.Gamma(c.RNG, p.Shape+float64(len(transient)), p.Rate+vec.Sum(transient))
}

// drawGamma is equation 2.6: the regression of ln u on z with the variance lambda^2.
func (c *Chain) drawGamma() {
	s := &c.State
	c.gammaMoves.Conjugate(s.G, s.Latents.LogU, 1/(s.Lambda*s.Lambda))
}

// drawLambda is equation 2.7: for e = ln u - z'gamma over N firms, lambda^-2 is
// Gamma(shape + N/2, rate + e'e/2). Under the uniform prior it is Gamma((N-1)/2, e'e/2) within
// the bounds. Equation 2.9 has the shape N/2 + 1, but a uniform lambda is (lambda^-2)^(-3/2) in lambda^-2.
func (c *Chain) drawLambda() {
	s, priors := &c.State, &c.model.priors.Set
	c.model.equation.Locate(c.scratch, 0, s.G)
	vec.AddScaled(c.scratch, -1, s.Latents.LogU)
	firms, rate := float64(len(c.scratch)), vec.Dot(c.scratch, c.scratch)/2
	if p := priors.LambdaPrecision; p != nil {
		s.Lambda = 1 / math.Sqrt(variate.Gamma(c.RNG, p.Shape+firms/2, p.Rate+rate))
		return
	}
	lower, upper := priors.Lambda.Lower, priors.Lambda.Upper
	precision := variate.TruncatedGamma(c.RNG, (firms-1)/2, rate, 1/(upper*upper), 1/(lower*lower))
	s.Lambda = min(max(1/math.Sqrt(precision), lower), upper)
}

// sliceUnits takes a slice step in every stride'th unit's u (equations 2.8, 2.10 and 3.8). Its
// conditional is its law times N(u; implied, 1/(noise_precision rows)).
func (c *Chain) sliceUnits(first, stride int) {
	m, s := c.model, &c.State
	m.equation.Locate(c.location, 0, s.G)
	if m.student {
		c.sliceStudentUnits(first, stride)
		return
	}
	c.conjugate.Implied(c.scratch)
	law := grid.Law{Transform: m.settings.Transform, Lambda: s.Lambda}
	for i := first; i < len(m.Rows); i += stride {
		unit := grid.Unit{Location: c.location[i], Implied: c.scratch[i], Precision: s.NoisePrecision * m.Counts[i]}
		s.Latents.Set(i, law.Slice(c.RNG, unit, s.Latents.LogU[i]))
	}
}

// logDensityOfU includes Box-Cox's truncation constant, which equation 2.10 leaves out.
func (c *Chain) logDensityOfU() float64 {
	s := &c.State
	c.model.equation.Locate(c.location, 0, s.G)
	law := grid.Law{Transform: c.model.settings.Transform, Lambda: s.Lambda}
	return law.LogDensity(s.Latents.LogU, c.location)
}

func (c *Chain) sliceGamma() {
	c.gammaMoves.Slice(c.State.G, c.State.GammaWidths, c.WarmingUp(), c.logDensityOfU)
}

func (c *Chain) sliceLambda() {
	s := &c.State
	s.Lambda = math.Exp(s.LambdaWidth.Slice(c.RNG, func(logLambda float64) float64 {
		s.Lambda = math.Exp(logLambda)
		return c.model.priors.LogLambda(s.Lambda) + logLambda + c.logDensityOfU()
	}, math.Log(s.Lambda), c.WarmingUp()))
}
