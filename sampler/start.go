package sampler

import "math"

const (
	// settling is how many Gibbs sweeps follow a dispersed start, before the search for a mode.
	settling = 10
	// A chain tries this many further starts, and leaves its own mode for one whose
	// log mass is higher by leastGain. Modes of like mass keep their chains, so
	// that R-hat shows them wherever jumps cannot cross.
	furtherStarts = 3
	leastGain     = 3
)

// makeFirstPlan takes the chain to a mode, which Gibbs sweeps would take thousands
// of sweeps to reach on large data. If the posterior cannot be evaluated, the chain
// keeps to its Gibbs sweep.
func (h *hamiltonian) makeFirstPlan(p *progress, moves *Moves) {
	if h.billiard != nil {
		h.holdInside()
	}
	best := h.modeFromState()
	modes, toBeat := []mode{best}, best.logMass+leastGain
	// With crowds no mode is found, and so no two can be weighed.
	for try := 0; try < furtherStarts && h.tailSize() == 0; try++ {
		moves.Disperse()
		run(moves.Gibbs)
		other := h.modeFromState()
		if modes = append(modes, other); other.logMass > toBeat {
			best, toBeat = other, other.logMass
		}
	}
	if math.IsInf(best.logMass, -1) {
		return
	}
	if h.billiard != nil {
		best = h.release(best)
	}
	p.point.set(&best.at)
	p.plan = plan{metric: best.metric, path: path{angle: firstAngle, toUTurn: h.unfamiliar()}}
	if moves.Region == nil {
		p.plan.basins = h.basinsOf(modes)
	}
	p.plan.setSteps(2)
	h.chooseNodes(p, []point{best.at, best.at, best.at})
}

func (h *hamiltonian) modeFromState() mode {
	const nodes = 10
	d := h.target.Dimension()
	at := newPoint(d)
	h.target.Enter(at.x, nil, nodes)
	h.target.Scatter(nodes)
	at.logDensity = h.target.Evaluate(at.x, at.gradient, false)
	if !at.finite() {
		return mode{logMass: math.Inf(-1)}
	}
	return h.findMode(at)
}
