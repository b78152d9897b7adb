package mcmc

import "slices"

// Probes returns each move on its own, and then whole sweeps, for tests of
// invariance. It gives the chain a crude plan with that many nodes, which suits
// coordinates of order one and owes nothing to the state.
func (c *Chain[State]) Probes(nodes int) []Move {
	p, marginal := &c.progress, c.moves.Marginal
	d := marginal.Dimension()
	p.Plan = plan{Nodes: nodes, Period: 2, Path: path{Angle: 0.35, Steps: 2.5}, Metric: diagonalMetric(make([]float64, d), 0.6)}
	all := func(value float64) []float64 { return append([]float64{0}, slices.Repeat([]float64{value}, d-1)...) }
	p.Plan.Metric.Warp = warp{Centre: all(0.1), Slope: all(0.1), Bend: all(0.1), Rate: all(-0.2)}
	p.Plan.Metric.Warp.Slope[0] = 1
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
			enter()
			marginal.Refresh()
			marginal.Refresh()
		}},
		Move{"hamiltonian", func() {
			enter()
			c.hamiltonian.move(&p.Point, &p.Plan.Metric, p.Plan.Path)
			c.hamiltonian.move(&p.Point, &p.Plan.Metric, p.Plan.Path)
		}},
		// Whatever one move leaves stale for the next shows here.
		Move{"sweeps", func() {
			enter()
			for p.Sweeps = 1; p.Sweeps <= 3; {
				c.Sweep()
			}
		}},
	)
}

// Marginal returns the model's marginal posterior, for tests of its gradient.
func (c *Chain[State]) Marginal() Marginal { return c.moves.Marginal }
