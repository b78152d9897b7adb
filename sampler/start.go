package sampler

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	// settling is how many plain sweeps follow a dispersed start, before the climb.
	settling = 10
	// A chain tries this many further starts, and leaves its own mode for one whose
	// log mass is higher by leastGain. Modes of like mass keep their chains, so
	// that R-hat shows them.
	furtherStarts = 3
	leastGain     = 3
)

// A summit is a mode, with the normal that fits it and Laplace's estimate of its log mass.
type summit struct {
	at      point
	metric  metric
	logMass float64
}

// makeFirstPlan takes the chain to a mode, which Gibbs sweeps would take thousands
// of sweeps to reach on large data. If the posterior cannot be evaluated, the plan
// stays plain.
func (h *hamiltonian) makeFirstPlan(p *progress, moves *Moves) {
	best := h.climbFromState()
	toBeat := best.logMass + leastGain
	for range furtherStarts {
		moves.Disperse()
		run(moves.Plain)
		if other := h.climbFromState(); other.logMass > toBeat {
			best, toBeat = other, other.logMass
		}
	}
	if math.IsInf(best.logMass, -1) {
		return
	}
	p.Point.set(&best.at)
	p.Plan = plan{Metric: best.metric, Path: path{Angle: firstAngle}}
	p.Plan.setSteps(2)
	h.chooseNodes(p, []point{best.at, best.at, best.at})
}

func (h *hamiltonian) climbFromState() summit {
	const nodes = 10
	d := h.target.Dimension()
	at := newPoint(d)
	h.target.Enter(at.X, nil, nodes)
	h.target.Scatter(nodes)
	if at.LogDensity = h.target.Evaluate(at.X, at.Gradient, false); !at.finite() {
		return summit{logMass: math.Inf(-1)}
	}
	fitted := h.climb(&at)
	logVolume, _ := mat.LogDet(mat.NewDense(d, d, fitted.Root))
	return summit{at, fitted, at.LogDensity + logVolume}
}
