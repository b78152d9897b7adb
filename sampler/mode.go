package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A mode comes with the normal that fits it, and Laplace's estimate of its log mass.
type mode struct {
	at      point
	metric  metric
	logMass float64
}

func newMode(at point, fitted metric) mode {
	d := len(fitted.mean)
	logVolume, _ := mat.LogDet(mat.NewDense(d, d, fitted.root))
	fitted.mean, fitted.tail.mean = slices.Clone(at.x[:d]), slices.Clone(at.x[d:])
	return mode{at.clone(), fitted, at.logDensity + logVolume}
}

// findMode moves towards the nearest mode. It only starts the tuning off, so it need not arrive.
//
// A funnel has its mode deep in its neck, where there is next to no mass and from where
// a chain hardly escapes. So a point on the way is taken if it has far more mass about it.
func (h *hamiltonian) findMode(at point) mode {
	const rounds, farMore = 8, 6
	if h.tailSize() > 0 {
		return h.nearMass(at)
	}
	fitted, passed := diagonalMetric(at.x, 0.01, 0), mode{logMass: math.Inf(-1)}
	for range rounds {
		if !h.fitCurvature(&fitted, &at) {
			break
		}
		if here := newMode(at, fitted); h.unfamiliar() && here.logMass > passed.logMass {
			passed = here
		}
		if h.ascend(&fitted, &at) < 0.5 {
			break
		}
	}
	if h.unfamiliar() {
		// The last ascent may have left the curvature far behind.
		h.fitCurvature(&fitted, &at)
	}
	found := newMode(at, fitted)
	if passed.logMass > found.logMass+farMore {
		return passed
	}
	return found
}

// fitCurvature reshapes the metric's head by the Hessian, from differences of gradients.
func (h *hamiltonian) fitCurvature(m *metric, at *point) bool {
	const step = 1e-4
	d := len(m.mean)
	m.centreOn(at.x)
	base := make([]float64, len(at.x))
	m.standardiseGradient(base, at.gradient)
	curvature := mat.NewDense(d, d, nil)
	clear(h.at.z)
	for j := range d {
		h.at.z[j] = step
		m.restore(h.proposal.x, h.at.z)
		h.at.z[j] = 0
		h.proposal.logDensity = h.target.Evaluate(h.proposal.x, h.proposal.gradient, false)
		if !h.proposal.finite() {
			return false
		}
		m.standardiseGradient(h.at.slope, h.proposal.gradient)
		for k := range d {
			curvature.Set(j, k, (base[k]-h.at.slope[k])/step)
		}
	}
	power := powers(curvature)
	return m.reshape(h.at.z[:d], func(exponent float64) *mat.Dense { return power(-exponent) })
}

// ascend takes BFGS steps (Nocedal and Wright, equation 6.17) in the metric's
// standard coordinates, and returns how far the log density rose.
func (h *hamiltonian) ascend(m *metric, at *point) float64 {
	d := len(at.x)
	inverse := mat.NewDense(d, d, diagonalMetric(at.x, 1, 0).root)
	slope, direction, change := mat.NewVecDense(d, nil), mat.NewVecDense(d, nil), mat.NewVecDense(d, nil)
	m.standardiseGradient(slope.RawVector().Data, at.gradient)
	start := at.logDensity
	for range 20 + d/2 {
		direction.MulVec(inverse, slope)
		if promise := mat.Dot(direction, slope); promise < 0.02 || !h.searchLine(m, at, direction.RawVector().Data) {
			break
		}
		change.CopyVec(slope)
		m.standardiseGradient(slope.RawVector().Data, at.gradient)
		change.SubVec(change, slope)
		if bend := mat.Dot(change, direction); bend > 0 {
			var image mat.VecDense
			image.MulVec(inverse, change)
			inverse.RankOne(inverse, (1+mat.Dot(change, &image)/bend)/bend, direction, direction)
			inverse.RankOne(inverse, -1/bend, &image, direction)
			inverse.RankOne(inverse, -1/bend, direction, &image)
		}
	}
	return at.logDensity - start
}

// searchLine shortens step until it raises the log density, and takes it.
func (h *hamiltonian) searchLine(m *metric, at *point, step []float64) bool {
	// Coordinates are of order one, so a longer step is a guess gone wrong.
	const longestStep = 2
	m.centreOn(at.x)
	m.restore(h.proposal.x, step)
	length := float64(longestStep)
	for j, x := range at.x {
		length = max(length, math.Abs(h.proposal.x[j]-x))
	}
	vec.Affine(step, longestStep/length, step, 0)
	for range 12 {
		m.restore(h.proposal.x, step)
		h.proposal.logDensity = h.target.Evaluate(h.proposal.x, h.proposal.gradient, false)
		if h.proposal.finite() && h.proposal.logDensity > at.logDensity {
			at.set(&h.proposal)
			return true
		}
		vec.Affine(step, 0.3, step, 0)
	}
	return false
}
