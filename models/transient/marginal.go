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

// A workspace is one worker's, for a pass over one block.
type workspace struct {
	sigma, delta float64
	runs         []run
	// By row: y - x'beta, z at u = 0, phi(z)/Phi(z) at each node, and its expectation.
	residual, base, meanMills []float64
	mills                     [][]float64
	// By unit: the rows, the sum of residual, and room to work.
	counts, total []float64
	spare         [4][]float64
}

func (w *workspace) resize(rows, units, nodes, largest int) {
	size := func(slice *[]float64, length, capacity int) {
		if *slice == nil {
			*slice = make([]float64, capacity)
		}
		*slice = (*slice)[:length]
	}
	for len(w.mills) < nodes {
		w.mills = append(w.mills, make([]float64, largest))
	}
	size(&w.residual, rows, largest)
	size(&w.base, rows, largest)
	size(&w.meanMills, rows, largest)
	size(&w.total, units, grid.BlockSize)
	for j := range w.spare {
		size(&w.spare[j], units, grid.BlockSize)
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

	w.centre(b)
	b.Lay()
	for k := range b.Nodes {
		w.addRows(&b.Nodes[k], w.mills[k])
	}
	b.Weigh()
	if !b.WantsGradient() {
		return
	}
	b.TakeMoments()
	w.addGradient(b, sums)
	l.columns.AddDots(sums.Theta(), w.meanMills, rows.from)
}

// centre first takes a unit's rows as normal with the right mean and variance,
// then refits that normal to their true slope and curvature at the centre.
func (w *workspace) centre(b *grid.Block) {
	rowPrecision := 1 / (w.sigma*w.sigma + 1/(w.delta*w.delta))
	for i, count := range w.counts {
		b.Implied[i], b.Precision[i] = -w.total[i]/count-1/w.delta, count*rowPrecision
	}
	b.Centre()
	for range len(b.Nodes) / 5 {
		b.Recentre()
		slope, curvature := w.spare[0], w.spare[1]
		clear(slope)
		clear(curvature)
		for _, run := range w.runs {
			z, mills := run.leading(w.spare[2]), run.of(w.meanMills)
			copy(z, run.of(w.base))
			vec.AddScaled(z, -1/w.sigma, b.AtCentre)
			vec.LogNormalCDF(run.leading(w.spare[3]), mills, z)
			vec.AddScaled(run.leading(slope), -1/w.sigma, mills)
			vec.AddScaled(z, 1, mills)
			vec.AddProduct(run.leading(curvature), z, mills)
		}
		for i, count := range w.counts {
			// Far below every row the log density is a straight line.
			b.Precision[i] = max(min(curvature[i], count)/(w.sigma*w.sigma), count*rowPrecision)
			b.Implied[i] = b.AtCentre[i] + (slope[i]+count*w.delta)/b.Precision[i]
		}
		b.Step()
	}
}

// addRows multiplies a node's density by that of its unit's rows, less their constant.
func (w *workspace) addRows(node *vec.Node, mills []float64) {
	// Each row shrinks Weight, which must be emptied before it can underflow.
	const rowsPerLog = 24
	linear := w.spare[0]
	copy(linear, w.total)
	vec.AddProduct(linear, w.counts, node.U)
	vec.AddScaled(node.LogDensity, w.delta, linear)
	for t, run := range w.runs {
		node.AddSkewedNoise(run.of(mills), run.of(w.base), -1/w.sigma)
		if (t+1)%rowsPerLog == 0 {
			vec.Log(node.Weight, node.Weight)
			vec.AddScaled(node.LogDensity, 1, node.Weight)
			vec.Affine(node.Weight, 0, w.counts, 1)
		}
	}
}

// addGradient adds the derivatives by the two rates, and leaves minus that by each
// row's residual in meanMills.
func (w *workspace) addGradient(b *grid.Block, sums panel.Sums) {
	// The sums over rows of E[w], E[mills] and E[mills w].
	errors, millsErrors := vec.Sum(w.total), 0.0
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
		errors += vec.Dot(weightedU, w.counts)
		millsErrors += vec.Dot(weightedU, unitMills)
	}
	mills := vec.Sum(w.meanMills)
	millsErrors += vec.Dot(w.meanMills, w.residual)
	sums.AddByLogDelta(w.delta * (errors - w.sigma*mills))
	sums.AddByLogPrecision((w.delta*w.sigma*mills - millsErrors/w.sigma) / 2)
	vec.Affine(w.meanMills, 1/w.sigma, w.meanMills, -w.delta)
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
