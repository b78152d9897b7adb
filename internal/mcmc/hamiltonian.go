package mcmc

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/vec"
)

// A point is a position with its log density and gradient.
type point struct {
	X, Gradient []float64
	LogDensity  float64
}

func newPoint(dimension int) point {
	return point{X: make([]float64, dimension), Gradient: make([]float64, dimension)}
}

func (p *point) set(from *point) {
	copy(p.X, from.X)
	copy(p.Gradient, from.Gradient)
	p.LogDensity = from.LogDensity
}

func (p *point) clone() point {
	return point{slices.Clone(p.X), slices.Clone(p.Gradient), p.LogDensity}
}

func (p *point) finite() bool {
	sum := p.LogDensity
	for _, g := range p.Gradient {
		sum += g
	}
	return !math.IsNaN(sum - sum)
}

// A path is the average trajectory: its length as an angle of the fitted
// normal's own orbits, and how many steps it is cut into.
type path struct{ Angle, Steps float64 }

// A transition is what tuning needs to know about one move.
type transition struct {
	acceptance float64
	// careful marks a trajectory that took shorter steps than the path's.
	careful bool
}

// One trajectory in carefulOdds goes half as far in twice the steps, so that a
// corner too tight for the tuned step cannot hold the chain for long.
const carefulOdds = 8

// hamiltonian is split Hamiltonian Monte Carlo (Shahbaba, Lan, Johnson and Neal
// 2014). It follows the fitted normal exactly, as a rotation, and takes steps
// only for what the posterior adds to it. On large data that is very little, and
// one step gives a nearly independent draw.
type hamiltonian struct {
	target Marginal
	rng    *rand.Rand
	// z, momentum and slope are in the metric's standard coordinates.
	z, momentum, slope []float64
	proposal           point
	work               *scratch
}

func newHamiltonian(target Marginal, rng *rand.Rand) *hamiltonian {
	d := target.Dimension()
	return &hamiltonian{
		target: target, rng: rng, proposal: newPoint(d), work: newScratch(d),
		z: make([]float64, d), momentum: make([]float64, d), slope: make([]float64, d),
	}
}

func (h *hamiltonian) move(current *point, metric *metric, path path) transition {
	var outcome transition
	if !current.finite() {
		return outcome
	}
	steps, angle := int(path.Steps+h.rng.Float64()), path.Angle*(0.8+0.4*h.rng.Float64())
	if outcome.careful = h.rng.IntN(carefulOdds) == 0; outcome.careful {
		steps, angle = 2*steps, angle/2
	}
	angle /= float64(steps)
	sin, cos := math.Sincos(angle)

	logDensity := metric.standardise(h.z, h.slope, current, h.work)
	for j := range h.momentum {
		h.momentum[j] = h.rng.NormFloat64()
	}
	startEnergy := vec.Dot(h.momentum, h.momentum)/2 - logDensity
	for step := 1; step <= steps; step++ {
		for j, z := range h.z {
			momentum := h.momentum[j] + angle/2*(h.slope[j]+z)
			h.z[j], h.momentum[j] = cos*z+sin*momentum, cos*momentum-sin*z
		}
		metric.place(h.proposal.X, h.z, h.work)
		h.proposal.LogDensity = h.target.Evaluate(h.proposal.X, h.proposal.Gradient, step == steps)
		if !h.proposal.finite() {
			return outcome
		}
		logDensity = metric.standardise(nil, h.slope, &h.proposal, h.work)
		for j, z := range h.z {
			h.momentum[j] += angle / 2 * (h.slope[j] + z)
		}
	}
	outcome.acceptance = math.Exp(min(startEnergy-vec.Dot(h.momentum, h.momentum)/2+logDensity, 0))
	if h.rng.Float64() < outcome.acceptance {
		current.set(&h.proposal)
		h.target.Accept()
	}
	return outcome
}
