package transient

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// With eta integrated out, a row's w = y - x'beta + u has the log density
//
//	ln delta + (delta sigma)^2/2 + delta w + ln Phi(z),   z = -w/sigma - delta sigma.

// Each row shrinks a product of cdfs, which must be emptied into a logarithm before it can underflow.
const rowsPerLog = 24

// A workspace is one worker's, for a pass over one block.
type workspace struct {
	sigma, delta float64
	runs         []run
	// By row: y - x'beta, z at u = 0, phi(z)/Phi(z) at each node, and its expectation.
	residual, base, meanMills []float64
	mills                     [][]float64
	// By unit: the rows, the sum of residual, and room to work.
	counts, total []float64
	spare         [5][]float64
	// series is that of each unit's log likelihood, about the frame's last centre but one.
	series vec.Series
}

func (w *workspace) resize(rows, units, nodes, largest int) {
	size := func(length, capacity int, slices ...*[]float64) {
		for _, slice := range slices {
			if *slice == nil {
				*slice = make([]float64, capacity)
			}
			*slice = (*slice)[:length]
		}
	}
	for len(w.mills) < nodes {
		w.mills = append(w.mills, make([]float64, largest))
	}
	size(rows, largest, &w.residual, &w.base, &w.meanMills)
	s := &w.series
	size(units, grid.BlockSize, &w.total, &s.Value, &s.Factor, &s.First, &s.Second, &s.Third, &s.Fourth)
	for j := range w.spare {
		size(units, grid.BlockSize, &w.spare[j])
	}
}

func (l *likelihood) Integrate(b *grid.Block, p *panel.Parameters, sums panel.Sums) {
	rows, w := l.blocks[b.Index], &l.workspaces[b.Worker]
	w.resize(rows.to-rows.from, b.To-b.From, len(b.Nodes), l.largest)
	w.sigma, w.delta = 1/math.Sqrt(p.NoisePrecision), p.Delta
	w.runs, w.counts = rows.runs, l.counts[b.From:b.To]
	l.residuals(w.residual, rows.from, p.Theta)
	vec.Affine(w.base, -1/w.sigma, w.residual, -w.delta*w.sigma)
	clear(w.total)
	for _, run := range w.runs {
		vec.AddScaled(run.leading(w.total), 1, run.of(w.residual))
	}

	var errors, millsU float64
	if !l.state.NoStandIn && len(b.Nodes) <= mostSeriesNodes && w.delta*w.sigma > rows.seriesFrom {
		errors, millsU = w.integrateSeries(b)
	} else {
		errors, millsU = w.integrateRows(b)
	}
	if !b.WantsGradient() {
		return
	}
	b.TakeMoments()
	// These are the sums over rows of E[w], E[mills] and E[mills w].
	errors += vec.Sum(w.total)
	mills, millsErrors := vec.Sum(w.meanMills), millsU+vec.Dot(w.meanMills, w.residual)
	sums.AddByLogDelta(w.delta * (errors - w.sigma*mills))
	sums.AddByLogPrecision((w.delta*w.sigma*mills - millsErrors/w.sigma) / 2)
	vec.Affine(w.meanMills, 1/w.sigma, w.meanMills, -w.delta)
	l.columns.AddBlockDots(sums.Theta(), w.meanMills, rows.from)
}

// integrateRows takes every row's cdf at every node. For a gradient it sets
// meanMills, and returns the sums over rows of E[u] and E[mills u].
func (w *workspace) integrateRows(b *grid.Block) (u, millsU float64) {
	w.centre(b, len(b.Nodes)/5)
	b.Lay()
	for k := range b.Nodes {
		w.addRows(&b.Nodes[k], w.mills[k])
	}
	b.Weigh()
	if !b.WantsGradient() {
		return 0, 0
	}
	weightedU, unitMills := w.spare[0], w.spare[1]
	clear(w.meanMills)
	for k := range b.Nodes {
		node := &b.Nodes[k]
		clear(unitMills)
		for _, run := range w.runs {
			vec.AddProduct(run.of(w.meanMills), node.Weight, run.of(w.mills[k]))
			vec.AddScaled(run.leading(unitMills), 1, run.of(w.mills[k]))
		}
		vec.Mul(weightedU, node.Weight, node.U)
		u += vec.Dot(weightedU, w.counts)
		millsU += vec.Dot(weightedU, unitMills)
	}
	return u, millsU
}

// centre first takes a unit's rows as normal with the right mean and variance, then
// so many times refits that normal to their true slope and curvature at the centre.
func (w *workspace) centre(b *grid.Block, refits int) {
	rowPrecision := 1 / (w.sigma*w.sigma + 1/(w.delta*w.delta))
	vec.Divide(b.Implied, w.total, w.counts)
	vec.Affine(b.Implied, -1, b.Implied, -1/w.delta)
	least := w.spare[1]
	vec.Affine(least, rowPrecision, w.counts, 0)
	copy(b.Precision, least)
	b.Centre()
	for range refits {
		b.Recentre()
		w.expand(b.AtCentre)
		// Far below every row the log density is a straight line.
		vec.Affine(b.Precision, -1/(w.sigma*w.sigma), w.series.Second, 0)
		vec.Raise(b.Precision, least)
		vec.Divide(b.Implied, w.series.First, b.Precision)
		vec.Blend(b.Implied, 1, b.AtCentre, -1/w.sigma, b.Implied)
		b.Step()
	}
}

// addRows multiplies a node's density by that of its unit's rows, less their constant.
func (w *workspace) addRows(node *vec.Node, mills []float64) {
	w.addLinear(node.LogDensity, node.U)
	for t, run := range w.runs {
		node.AddSkewedNoise(run.of(mills), run.of(w.base), -1/w.sigma)
		if (t+1)%rowsPerLog == 0 {
			w.emptyInto(node.LogDensity, node.Weight)
		}
	}
}

// addLinear adds each unit's sum of delta w.
func (w *workspace) addLinear(logDensity, u []float64) {
	linear := w.spare[0]
	copy(linear, w.total)
	vec.AddProduct(linear, w.counts, u)
	vec.AddScaled(logDensity, w.delta, linear)
}

// emptyInto adds the factor's logarithm to logDensity, and sets it to 1.
func (w *workspace) emptyInto(logDensity, factor []float64) {
	vec.Log(factor, factor)
	vec.AddScaled(logDensity, 1, factor)
	vec.Affine(factor, 0, w.counts, 1)
}

func (l *likelihood) Rest(p *panel.Parameters, sums panel.Sums, units []float64) float64 {
	rows, square := float64(len(l.outcome)), p.Delta*p.Delta/p.NoisePrecision
	perRow := math.Log(p.Delta) + square/2
	sums.AddByLogDelta(rows * (1 + square))
	sums.AddByLogPrecision(-rows * square / 2)
	if units != nil {
		vec.AddScaled(units, perRow, l.counts)
	}
	return rows * perRow
}
