package sampler

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A path is the average trajectory: its length as an angle of the fitted
// normal's own orbits, and how many steps it is cut into.
type path struct {
	angle, steps float64
	// toUTurn keeps the size of a step, and lets each trajectory find its own length.
	toUTurn bool
}

// A step that changes the energy by more than energyLimit is taken again in two
// parts, then four, and so on up to mostParts.
const energyLimit, mostParts = 2, 16

// hamiltonian is split Hamiltonian Monte Carlo (Shahbaba, Lan, Johnson and Neal
// 2014). It follows the fitted normal exactly, as a rotation, and takes steps
// only for what the posterior adds to it. On large data that is very little, and
// one step gives a nearly independent draw.
type hamiltonian struct {
	target Marginal
	rng    *rand.Rand
	// at is the end of the trajectory so far, and serves the other moves as a workspace.
	at, next, back *phase
	proposal       point
	work           *scratch
	// tree is nil where every trajectory has a set length.
	tree *tree
	// diverged says that the last trajectory had a step that no division could take.
	diverged bool
	// billiard is nil where there are no walls.
	billiard *billiard
	// confirm is that of the Moves.
	confirm func() bool
}

// A phase is a place on a trajectory, in the metric's standard coordinates.
type phase struct {
	z, momentum, slope []float64
	energy             float64
}

func newPhase(d int) *phase {
	return &phase{z: make([]float64, d), momentum: make([]float64, d), slope: make([]float64, d)}
}

func (p *phase) set(from *phase) {
	copy(p.z, from.z)
	copy(p.momentum, from.momentum)
	copy(p.slope, from.slope)
	p.energy = from.energy
}

func newHamiltonian(target Marginal, rng *rand.Rand) *hamiltonian {
	d := target.Dimension()
	return &hamiltonian{target: target, rng: rng, at: newPhase(d), next: newPhase(d), back: newPhase(d), proposal: newPoint(d), work: newScratch(d)}
}

func (h *hamiltonian) drawMomentum() {
	for j := range h.at.momentum {
		h.at.momentum[j] = h.rng.NormFloat64()
	}
}

// jitter varies an angle, so that no trajectory keeps coming back to its start.
func (h *hamiltonian) jitter(angle float64) float64 { return angle * (0.8 + 0.4*h.rng.Float64()) }

// begin puts h.at at the current point with a new momentum, and returns its energy.
func (h *hamiltonian) begin(current *point, m *metric) float64 {
	h.drawMomentum()
	h.at.energy = vec.Dot(h.at.momentum, h.at.momentum)/2 - m.standardise(h.at.z, h.at.slope, current, h.work)
	return h.at.energy
}

// move follows one trajectory from a standard normal momentum p, and accepts its end with
// the chance min(1, exp(-change in energy)), where the energy is p'p/2 - log density. It
// returns that chance for tuning, which counts it as zero if a step had to be divided.
func (h *hamiltonian) move(current *point, m *metric, path path) float64 {
	h.diverged = false
	if !current.finite() {
		return 0
	}
	if path.toUTurn {
		return h.moveToUTurn(current, m, h.jitter(min(path.angle/path.steps, widestStep)))
	}
	steps := int(path.steps + h.rng.Float64())
	angle := h.jitter(path.angle) / float64(steps)
	startEnergy := h.begin(current, m)

	divided, proposed := false, false
	for step := 1; step <= steps; step++ {
		proposed = h.advance(h.next, h.at, m, angle, 1, step == steps)
		if !proposed && !h.divide(m, angle) {
			return 0
		}
		divided = divided || !proposed
		h.at, h.next = h.next, h.at
	}
	acceptance := math.Exp(min(startEnergy-h.at.energy, 0))
	if h.rng.Float64() < acceptance {
		if !proposed {
			h.evaluate(h.at, m, true)
		}
		h.accept(current)
	}
	if divided {
		return 0
	}
	return acceptance
}

// accept moves the chain to the last proposal, unless that is outside its Region or is not confirmed.
func (h *hamiltonian) accept(current *point) {
	if h.allows(h.proposal.x) && h.confirmed() {
		current.set(&h.proposal)
		h.target.Accept()
	}
}

func (h *hamiltonian) confirmed() bool { return h.confirm == nil || h.confirm() }

// divide takes a step that was too long in the fewest parts that hold the energy,
// so that a funnel's neck can be entered and left at the step that suits its mouth.
// The step counts only if the same rule would retrace it from its end, which keeps
// the trajectory reversible (as in Bou-Rabee, Carpenter, Kleppe and Liu's WALNUTS).
func (h *hamiltonian) divide(m *metric, angle float64) bool {
	for parts := 2; parts <= mostParts; parts *= 2 {
		if !h.advance(h.next, h.at, m, angle, parts, false) {
			continue
		}
		for fewer := 1; fewer < parts; fewer *= 2 {
			if h.advance(h.back, h.next, m, -angle, fewer, false) {
				return false
			}
		}
		return true
	}
	// A step into a region that the density rules out is no divergence.
	h.diverged = h.diverged || !math.IsInf(h.proposal.logDensity, -1)
	return false
}

// advance takes one step in equal parts, and reports whether it held the energy.
func (h *hamiltonian) advance(to, from *phase, m *metric, angle float64, parts int, propose bool) bool {
	angle /= float64(parts)
	sin, cos := math.Sincos(angle)
	if h.billiard != nil {
		sin, cos = 0, 1 // it does the turning
	}
	startEnergy := from.energy
	for range parts {
		for j, z := range from.z {
			momentum := from.momentum[j] + angle/2*(from.slope[j]+z)
			to.z[j], to.momentum[j] = cos*z+sin*momentum, cos*momentum-sin*z
		}
		if h.billiard != nil && !h.billiard.glide(to, m, angle) {
			h.proposal.logDensity = math.Inf(-1)
			return false
		}
		logDensity := h.evaluate(to, m, propose)
		if !h.proposal.finite() {
			return false
		}
		for j, z := range to.z {
			to.momentum[j] += angle / 2 * (to.slope[j] + z)
		}
		from, to.energy = to, vec.Dot(to.momentum, to.momentum)/2-logDensity
	}
	return math.Abs(to.energy-startEnergy) < energyLimit
}

// evaluate leaves the phase's point in h.proposal, sets its slope, and returns its log density in z.
func (h *hamiltonian) evaluate(p *phase, m *metric, propose bool) float64 {
	m.place(h.proposal.x, p.z, h.work)
	h.proposal.logDensity = h.target.Evaluate(h.proposal.x, h.proposal.gradient, propose)
	return m.standardise(nil, p.slope, &h.proposal, h.work)
}
