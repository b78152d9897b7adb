package sampler

import (
	"math"
	"slices"
)

// Probes returns each move on its own, and then whole sweeps, for tests of
// invariance. It gives the chain a crude plan with that many nodes, which suits
// coordinates of order one and owes nothing to the state.
func (e *Engine) Probes(nodes int) []Move {
	p, marginal := &e.progress, e.moves.Marginal
	whole, tailSize := marginal.Dimension(), e.hamiltonian.tailSize()
	d := whole - tailSize
	p.plan = plan{nodes: nodes, period: 2, path: path{angle: 0.35, steps: 2.5}, metric: diagonalMetric(make([]float64, whole), 0.6, tailSize)}
	all := func(value float64, driver int) []float64 {
		return slices.Insert(slices.Repeat([]float64{value}, d-1), driver, 0)
	}
	p.plan.metric.warps = []warp{{centre: all(0, 0), slope: all(0.1, 0), bend: all(0.1, 0), rate: all(-0.35, 0)}, {1, all(0, 1), all(0.1, 1), all(-0.05, 1), all(0.1, 1), lean{}}}
	p.plan.metric.warps[0].slope[0], p.plan.metric.warps[1].slope[1] = 0.5, 1
	leaning := p.plan.metric.warps[1]
	leaning.lean = lean{tilt: 0.4, corner: 0.2, width: 0.3}
	p.plan.metric.warps = append(p.plan.metric.warps, leaning)
	if b := e.hamiltonian.billiard; b != nil {
		for i := range p.plan.metric.warps {
			p.plan.metric.warps[i].spare(b.Walled)
		}
		// Some walls reflect, and the rest reject.
		for number := 0; number < b.Count; number += 2 {
			b.watch(number)
		}
	}
	if e.moves.Region == nil {
		wider := diagonalMetric(slices.Repeat([]float64{0.1}, whole), 0.66, tailSize)
		p.plan.basins = []basin{{diagonalMetric(make([]float64, whole), 0.6, tailSize), 0}, {wider, float64(whole) * math.Log(1.1)}}
	}
	enter := func() {
		p.point.logDensity = marginal.Enter(p.point.x, p.point.gradient, nodes)
		p.entered = p.point.finite()
	}
	probes := slices.Clone(e.moves.Gibbs)
	for _, move := range e.moves.Interleaved {
		if !slices.ContainsFunc(probes, func(known Move) bool { return known.Name == move.Name }) {
			probes = append(probes, move)
		}
	}
	var crude *guide
	if e.hamiltonian.mayGuide() {
		crude = crudeGuide(p.plan.metric)
		probes = append(probes, Move{"guided", func() {
			enter()
			for i := range 12 {
				e.hamiltonian.steer(&p.point, crude, path{angle: 0.2 * float64(1+i%3), steps: 1}, i%2 == 0)
			}
			marginal.Complete()
		}})
	}
	return append(probes,
		Move{"refresh", func() {
			// One node is as far from the integral as a sum can be.
			marginal.Enter(p.point.x, p.point.gradient, 1)
			for range 3 {
				marginal.Refresh()
			}
			marginal.Complete()
		}},
		Move{"hamiltonian", func() {
			enter()
			for i := range 12 {
				e.hamiltonian.move(&p.point, &p.plan.metric, path{angle: 0.3 * float64(1+i%3), steps: 2})
			}
			marginal.Complete()
		}},
		// Whatever one move leaves stale for the next shows here.
		Move{"sweeps", func() {
			enter()
			for p.sweeps = 1; p.sweeps <= 6; {
				if p.sweeps == 3 {
					p.plan.guide = crude
				}
				if p.sweeps == 4 {
					p.plan.guide, p.plan.independent = nil, independence{2, nodes + 1, p.plan.metric, p.plan.metric}
				}
				e.Sweep()
			}
		}},
	)
}

// crudeGuide has small weights of no pattern, which are not even a gradient's.
func crudeGuide(m metric) *guide {
	g := &guide{m, newPolynomial(len(m.mean))}
	for j, row := range g.excess.weights {
		for f := range row {
			row[f] = 0.2 * math.Sin(float64(7*j+f*f)) / float64(len(row))
		}
	}
	return g
}

// Marginal returns the model's marginal posterior, for tests of its gradient.
func (e *Engine) Marginal() Marginal { return e.moves.Marginal }

// IndependenceProbe returns a run of independence proposals. They are fitted at the mode
// nearest the origin, so that it suits the data and still owes nothing to the state.
func (e *Engine) IndependenceProbe(nodes int) Move {
	return Move{"independence", func() {
		h, marginal := e.hamiltonian, e.moves.Marginal
		at := newPoint(marginal.Dimension())
		// A Problem's offsets are its state, which Enter would not bring back.
		if !h.unfamiliar() {
			marginal.Scatter(8)
		}
		at.logDensity = marginal.Evaluate(at.x, at.gradient, false)
		found := h.findMode(at)
		proposals := independence{count: 60, wide: found.metric}
		proposals.close = proposals.wide
		d := len(found.metric.mean)
		w := warp{0, found.at.x[:d], make([]float64, d), make([]float64, d), slices.Repeat([]float64{0.1}, d), lean{}}
		w.slope[0], w.rate[0] = 0.2, 0
		leaning := w
		leaning.lean = lean{tilt: -0.4, corner: 0.2, width: 0.3}
		proposals.close.warps = []warp{w, leaning}

		at = newPoint(len(at.x))
		at.logDensity = marginal.Enter(at.x, nil, nodes)
		h.proposeAll(&at, &proposals)
		marginal.Complete()
	}}
}

// Staleness returns how far the log density that the chain carries from one sweep
// to the next is from a fresh one. It should be zero.
func (e *Engine) Staleness() float64 {
	if !e.progress.entered {
		return 0
	}
	at := e.progress.point.clone()
	return e.moves.Marginal.Evaluate(at.x, nil, false) - at.logDensity
}
