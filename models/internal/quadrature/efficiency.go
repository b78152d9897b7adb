package quadrature

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// Means returns E[exp(-u)] and E[u] for u = scale t.
func (r *Rule) Means(n Nodes, scale float64) (efficiency, inefficiency float64) {
	efficiencies := resize(&r.z, len(n.T))
	vec.Affine(efficiencies, -scale, n.T, 0)
	vec.Exp(efficiencies, efficiencies)
	return min(vec.Dot(n.Weight, efficiencies), 1), scale * vec.Dot(n.Weight, n.T)
}

// A Mixture is an even mix of laws of one row's u.
type Mixture []part

// A part is a law of u: its moments, and the cdf of ln u with its slope, at the nodes that have any weight.
type part struct {
	efficiency, variance, u, reciprocal float64
	logU, cdf, density                  []float64
}

// weightless is a probability that adds nothing to a sum. Such a node's t may be infinite.
const weightless = 1e-18

// Set makes scale t the mixture's law number j, adding it if need be. The nodes are
// evenly spaced in any smooth function of t.
func (m *Mixture) Set(j int, n Nodes, scale float64) {
	if j == len(*m) {
		*m = append(*m, part{})
	}
	l := &(*m)[j]
	*l = part{logU: l.logU[:0], cdf: l.cdf[:0], density: l.density[:0]}
	below, last, logScale, outermost := 0.0, len(n.T)-1, math.Log(scale), 0.0
	for k, weight := range n.Weight {
		before, after := max(k-1, 0), min(k+1, last)
		if max(n.Weight[before], weight, n.Weight[after]) < weightless {
			continue
		}
		// This is Euler and Maclaurin's sum.
		l.logU = append(l.logU, logScale+n.LogT[k])
		l.cdf = append(l.cdf, below+weight/2-(n.Weight[after]-n.Weight[before])/24)
		l.density = append(l.density, weight*float64(after-before)/max(n.LogT[after]-n.LogT[before], 1e-300))
		if weight < weightless {
			continue
		}
		// Welford's update, since a narrow law's variance would cancel.
		efficiency := math.Exp(-scale * n.T[k])
		below += weight
		step := efficiency - l.efficiency
		l.efficiency += step * weight / below
		l.variance += weight * step * (efficiency - l.efficiency)
		l.u += weight * scale * n.T[k]
		outermost = weight / efficiency
		l.reciprocal += outermost
	}
	if n.Weight[last] < 100*negligible && outermost > 1e-6*l.reciprocal {
		// E[exp(u)] is infinite, or is set by a tail beyond the nodes.
		l.reciprocal = math.NaN()
	}
}

// below interpolates the cdf by Hermite's cubic.
func (l *part) below(logU float64) float64 {
	k, _ := slices.BinarySearch(l.logU, logU)
	if k == 0 {
		return 0
	} else if k == len(l.logU) {
		return 1
	}
	width, rise := l.logU[k]-l.logU[k-1], l.cdf[k]-l.cdf[k-1]
	t := (logU - l.logU[k-1]) / width
	return l.cdf[k-1] + t*(rise+(1-t)*((1-t)*(width*l.density[k-1]-rise)-t*(width*l.density[k]-rise)))
}

// quantile returns that of u, by bisection.
func (m Mixture) quantile(p float64) float64 {
	low, high := -50.0, 50.0
	for high-low > 1e-9 {
		middle, below := (low+high)/2, 0.0
		for j := range m {
			below += m[j].below(middle)
		}
		if below < p*float64(len(m)) {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(low)
}

// A Summary is a row's line of efficiency.csv, in the order of maximise.NewColumns.
type Summary [maximise.ReciprocalAt + 1]float64

// Summary describes the mixture.
func (m Mixture) Summary() Summary {
	var mean part
	share := 1 / float64(len(m))
	for _, l := range m {
		mean.efficiency += share * l.efficiency
		mean.u += share * l.u
		mean.reciprocal += share * l.reciprocal
	}
	for _, l := range m {
		mean.variance += share * (l.variance + (l.efficiency-mean.efficiency)*(l.efficiency-mean.efficiency))
	}
	return Summary{
		maximise.EfficiencyAt: min(mean.efficiency, 1), maximise.SDAt: math.Sqrt(max(mean.variance, 0)),
		maximise.LowerAt: math.Exp(-m.quantile(0.975)), maximise.UpperAt: math.Exp(-m.quantile(0.025)),
		maximise.InefficiencyAt: mean.u, maximise.JLMSAt: math.Exp(-mean.u), maximise.ReciprocalAt: min(1/mean.reciprocal, 1),
	}
}
