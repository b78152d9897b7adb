package sampler

import "slices"

// Probes returns each move on its own, and then whole sweeps, for tests of
// invariance. It gives the chain a crude plan with that many nodes, which suits
// coordinates of order one and owes nothing to the state.
func (c *Engine[State]) Probes(nodes int) []Move {
	p, marginal := &c.progress, c.moves.Marginal
	d := marginal.Dimension()
	p.Plan = plan{Nodes: nodes, Period: 2, Path: path{Angle: 0.35, Steps: 2.5}, Metric: diagonalMetric(make([]float64, d), 0.6)}
	all := func(value float64, driver int) []float64 {
		return slices.Insert(slices.Repeat([]float64{value}, d-1), driver, 0)
	}
	p.Plan.Metric.Warps = []warp{{Centre: all(0, 0), Slope: all(0.1, 0), Bend: all(0.1, 0), Rate: all(-0.35, 0)}, {1, all(0, 1), all(0.1, 1), all(-0.05, 1), all(0.1, 1)}}
	p.Plan.Metric.Warps[0].Slope[0], p.Plan.Metric.Warps[1].Slope[1] = 0.5, 1
	enter := func() {
		p.Point.LogDensity = marginal.Enter(p.Point.X, p.Point.Gradient, nodes)
		p.Entered = p.Point.finite()
	}
	probes := slices.Clone(c.moves.Plain)
	for _, move := range c.moves.Quick {
		if !slices.ContainsFunc(probes, func(known Move) bool { return known.Name == move.Name }) {
			probes = append(probes, move)
		}
	}
	return append(probes,
		Move{"refresh", func() {
			// One node is as far from the integral as a sum can be.
			marginal.Enter(p.Point.X, p.Point.Gradient, 1)
			for range 3 {
				marginal.Refresh()
			}
			marginal.Complete()
		}},
		Move{"hamiltonian", func() {
			enter()
			for i := range 12 {
				c.hamiltonian.move(&p.Point, &p.Plan.Metric, path{Angle: 0.3 * float64(1+i%3), Steps: 2})
			}
			marginal.Complete()
		}},
		// Whatever one move leaves stale for the next shows here.
		Move{"sweeps", func() {
			enter()
			for p.Sweeps = 1; p.Sweeps <= 6; {
				if p.Sweeps == 4 {
					p.Plan.Leaps = leaping{2, nodes + 1, p.Plan.Metric, p.Plan.Metric}
				}
				c.Sweep()
			}
		}},
	)
}

// Marginal returns the model's marginal posterior, for tests of its gradient.
func (c *Engine[State]) Marginal() Marginal { return c.moves.Marginal }

// LeapProbe returns a run of leaps. Their proposal is fitted by climbing from the
// origin, so that it suits the data and still owes nothing to the state.
func (c *Engine[State]) LeapProbe(nodes int) Move {
	return Move{"leap", func() {
		h, marginal := c.hamiltonian, c.moves.Marginal
		at := newPoint(marginal.Dimension())
		marginal.Scatter(8)
		at.LogDensity = marginal.Evaluate(at.X, at.Gradient, false)
		leaps := leaping{Count: 60, Wide: h.climb(&at)}
		leaps.Close = leaps.Wide
		d := len(at.X)
		w := warp{0, at.X, make([]float64, d), make([]float64, d), slices.Repeat([]float64{0.1}, d)}
		w.Slope[0], w.Rate[0] = 0.2, 0
		leaps.Close.Warps = []warp{w}

		at = newPoint(d)
		at.LogDensity = marginal.Enter(at.X, nil, nodes)
		h.leapAll(&at, &leaps)
		marginal.Complete()
	}}
}

// Staleness returns how far the log density that the chain carries from one sweep
// to the next is from a fresh one. It should be zero.
func (c *Engine[State]) Staleness() float64 {
	if !c.progress.Entered {
		return 0
	}
	at := c.progress.Point.clone()
	return c.moves.Marginal.Evaluate(at.X, nil, false) - at.LogDensity
}
