package mcmc

import (
	"math"
	"math/rand/v2"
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

const (
	// One trajectory in carefulOdds takes carefulSteps times as many steps, so
	// that a corner too tight for the tuned step cannot hold the chain for long.
	carefulOdds  = 16
	carefulSteps = 4
)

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
}

func newHamiltonian(target Marginal, rng *rand.Rand) *hamiltonian {
	d := target.Dimension()
	return &hamiltonian{
		target: target, rng: rng, proposal: newPoint(d),
		z: make([]float64, d), momentum: make([]float64, d), slope: make([]float64, d),
	}
}

func (h *hamiltonian) move(current *point, metric *metric, path path) transition {
	var outcome transition
	if !current.finite() {
		return outcome
	}
	steps := int(path.Steps + h.rng.Float64())
	if outcome.careful = h.rng.IntN(carefulOdds) == 0; outcome.careful {
		steps *= carefulSteps
	}
	angle := path.Angle * (0.8 + 0.4*h.rng.Float64()) / float64(steps)
	sin, cos := math.Sincos(angle)

	metric.standardise(h.z, current.X)
	metric.standardiseGradient(h.slope, current.Gradient)
	for j := range h.momentum {
		h.momentum[j] = h.rng.NormFloat64()
	}
	start := h.energy(current)
	for step := 1; step <= steps; step++ {
		for j, z := range h.z {
			momentum := h.momentum[j] + angle/2*(h.slope[j]+z)
			h.z[j], h.momentum[j] = cos*z+sin*momentum, cos*momentum-sin*z
		}
		metric.restore(h.proposal.X, h.z)
		h.proposal.LogDensity = h.target.Evaluate(h.proposal.X, h.proposal.Gradient, step == steps)
		if !h.proposal.finite() {
			return outcome
		}
		metric.standardiseGradient(h.slope, h.proposal.Gradient)
		for j, z := range h.z {
			h.momentum[j] += angle / 2 * (h.slope[j] + z)
		}
	}
	outcome.acceptance = math.Exp(min(start-h.energy(&h.proposal), 0))
	if h.rng.Float64() < outcome.acceptance {
		current.set(&h.proposal)
		h.target.Accept()
	}
	return outcome
}

func (h *hamiltonian) energy(at *point) float64 {
	energy := -at.LogDensity
	for _, momentum := range h.momentum {
		energy += momentum * momentum / 2
	}
	return energy
}
