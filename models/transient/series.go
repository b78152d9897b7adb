package transient

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// Where a unit's rows hold its u to well within sigma, their log likelihood is nearly a quartic in u.
// That stands in at the nodes, for one cdf to a row, and package grid corrects its error exactly.

const (
	// seriesTolerance is the largest expected sd of the log of all units' likelihood over its stand-in.
	seriesTolerance = 0.5
	// More nodes than this are asked for only where a conditional is hard, or for an accurate integral.
	mostSeriesNodes = 12
)

// seriesFrom returns the delta sigma above which the series keeps to a tolerance, for a block of these counts among
// so many units. T rows hold u/sigma to an sd of s = sqrt(v/T), with v = 1 + 1/(delta sigma)^2, and the first
// term left out has a size of about T s^5/50.
func seriesFrom(counts []float64, units int, tolerance float64) float64 {
	variance := 0.0
	for _, count := range counts {
		variance += float64(units) / float64(len(counts)) / (50 * 50 * count * count * count)
	}
	v := math.Pow(tolerance*tolerance/variance, 0.2)
	return 1 / math.Sqrt(max(v-1, 0))
}

// expand sets the series about each unit's anchor, and leaves each row's mills there in meanMills.
func (w *workspace) expand(anchor []float64) {
	s := &w.series
	s.Anchor, s.Slope = anchor, -1/w.sigma
	for _, sum := range [][]float64{s.Value, s.Second, s.Third, s.Fourth} {
		clear(sum)
	}
	w.addLinear(s.Value, anchor)
	vec.Affine(s.First, -w.delta*w.sigma, w.counts, 0)
	vec.Affine(s.Factor, 0, w.counts, 1)
	for t, run := range w.runs {
		s.AddRows(run.of(w.meanMills), run.of(w.base))
		if (t+1)%rowsPerLog == 0 || t+1 == len(w.runs) {
			w.emptyInto(s.Value, s.Factor)
		}
	}
}

// integrateSeries is integrateRows by the stand-in.
func (w *workspace) integrateSeries(b *grid.Block) (u, millsU float64) {
	s := &w.series
	w.centre(b, 1)
	b.Lay()
	for k := range b.Nodes {
		s.AddTo(&b.Nodes[k])
	}
	b.WeighStandIn(w)
	if !b.WantsGradient() {
		return 0, 0
	}
	// moments[j] is the expectation of the shift's power j+1.
	moments, term := w.spare[:4], w.spare[4]
	for _, moment := range moments {
		clear(moment)
	}
	for k := range b.Nodes {
		b.Nodes[k].AddPowers(moments)
	}
	for _, run := range w.runs {
		s.MeanMills(run.of(w.meanMills), run.of(w.base), moments[0], moments[1], moments[2])
	}
	// A unit's sum of mills is the series' derivative less the linear part's, and u is anchor - sigma shift.
	u = vec.Dot(w.counts, s.Anchor) - w.sigma*vec.Dot(w.counts, moments[0])
	millsU = w.delta*w.sigma*u + vec.Dot(s.First, s.Anchor) - w.sigma*vec.Dot(s.First, moments[0])
	factorial := 1.0
	for j, derivative := range [][]float64{s.Second, s.Third, s.Fourth} {
		factorial *= float64(j + 1)
		vec.Mul(term, s.Anchor, moments[j])
		vec.AddScaled(term, -w.sigma, moments[j+1])
		millsU += vec.Dot(derivative, term) / factorial
	}
	return u, millsU
}

// Correct implements grid.Corrector.
func (w *workspace) Correct(dst, u []float64) {
	node := vec.Node{U: u, LogDensity: dst, Residual: w.spare[1], Weight: w.spare[2]}
	clear(dst)
	w.series.AddTo(&node)
	vec.Affine(dst, -1, dst, 0)
	vec.Affine(node.Weight, 0, w.counts, 1)
	w.addRows(&node, w.mills[0])
	w.emptyInto(dst, node.Weight)
}
