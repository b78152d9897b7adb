package sampler

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A guide steers trajectories in place of the true gradient, so that each costs one density and no gradient,
// however many its steps (as in Rasmussen 2003). A wrong guide slows a chain and does not bias it.
type guide struct {
	// metric is the plan's, turned so that its first axes are those in which the posterior is least normal.
	metric metric
	// excess is fitted to the log density less that of the metric's normal.
	excess *polynomial
}

// steer is move with the guide's gradient. Each step is half a turn, a kick and half a turn, which can be
// retraced and keeps volume under any kick that depends on z alone. So the true energy at the ends decides.
// Unless withGradient, it leaves current without one.
func (h *hamiltonian) steer(current *point, g *guide, path path, withGradient bool) float64 {
	// The polynomial is smoother than the posterior, and a longer path would add up its errors.
	const mostSteps, longest = 6, 2.4
	at := h.at
	h.drawMomentum()
	startEnergy := vec.Dot(at.momentum, at.momentum)/2 - g.metric.standardise(at.z, nil, current, h.work)
	steps := min(int(path.steps+1.5), mostSteps)
	angle := h.jitter(min(path.angle, longest)) / float64(steps)
	sin, cos := math.Sincos(angle / 2)
	for range steps {
		at.turn(sin, cos)
		g.excess.addGradient(at.momentum, angle, at.z)
		at.turn(sin, cos)
	}
	logJacobian := g.metric.place(h.proposal.x, at.z, h.work)
	gradient := h.proposal.gradient
	if !withGradient {
		clear(gradient)
		gradient = nil
	}
	if h.proposal.logDensity = h.target.Evaluate(h.proposal.x, gradient, true); !h.proposal.finite() {
		return 0
	}
	energy := vec.Dot(at.momentum, at.momentum)/2 - h.proposal.logDensity - logJacobian
	acceptance := math.Exp(min(startEnergy-energy, 0))
	if h.rng.Float64() < acceptance {
		h.accept(current)
	}
	return acceptance
}

// turn follows the standard normal's own orbit.
func (p *phase) turn(sin, cos float64) {
	for j, z := range p.z {
		p.z[j], p.momentum[j] = cos*z+sin*p.momentum[j], cos*p.momentum[j]-sin*z
	}
}

// fitGuide fits one to the gradients at the points. It returns nil if they are not finite.
func fitGuide(m metric, points []point) *guide {
	d := len(m.mean)
	draws := newCloud(d, len(points))
	draws.setExcess(&m, points)
	// A few draws in a funnel's neck have vast gradients, and must not decide the fit.
	weights := make([]float64, len(points))
	for _, slope := range draws.slopes {
		vec.AddProduct(weights, slope, slope)
	}
	large := 2*vec.Sum(weights)/float64(len(weights)) + math.SmallestNonzeroFloat64
	for i, square := range weights {
		weights[i] = large / (large + square)
	}
	// Its sign puts the largest eigenvalues first.
	spread := mat.NewSymDense(d, nil)
	for j, slope := range draws.slopes {
		vec.Mul(draws.spare, weights, slope)
		for k := range j + 1 {
			spread.SetSym(j, k, -vec.Dot(draws.spare, draws.slopes[k]))
		}
	}
	var eigen mat.EigenSym
	if !special.IsFinite(mat.Sum(spread)) || !eigen.Factorize(spread, true) {
		return nil
	}
	var axes, root, inverse mat.Dense
	eigen.VectorsTo(&axes)
	root.Mul(mat.NewDense(d, d, m.root), &axes)
	inverse.Mul(axes.T(), mat.NewDense(d, d, m.inverse))
	m.root, m.inverse = root.RawMatrix().Data, inverse.RawMatrix().Data
	draws.setExcess(&m, points)
	return &guide{m, fitPolynomial(draws.zs, draws.slopes, weights)}
}

// setExcess is set, with the normal's own gradient taken from the slopes.
func (c *cloud) setExcess(m *metric, points []point) {
	c.set(m, points)
	for j, z := range c.zs {
		vec.AddScaled(c.slopes[j], 1, z)
	}
}
