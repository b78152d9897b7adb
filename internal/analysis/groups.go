package analysis

import (
	"math"

	"github.com/bsfa-go/bsfa/models"
)

// A Group is the mean efficiency of some rows.
type Group struct {
	Rows int
	// Estimate is the mean of the exported column, weighted if the fit is. The
	// rest comes from the latent draws, and is NaN without them.
	Interval
}

// MeanEfficiency returns that of each of count groups. group gives each row's,
// from 0, as Sample.Period does; a negative one leaves the row out.
func (f *Fit) MeanEfficiency(group []int, count int) ([]Group, error) {
	efficiency, err := f.efficiency()
	if err != nil {
		return nil, err
	}
	spreads := newSpreads(count, f.LatentDraws())
	if err := f.eachGroupMean(group, count, spreads.add); err != nil {
		return nil, err
	}
	return f.groupsOf(efficiency, group, spreads), nil
}

func (f *Fit) groupsOf(efficiency []float64, group []int, spreads *spreads) []Group {
	groups := make([]Group, len(spreads.means))
	means := groupMeans(efficiency, f.Sample.Weights, group, len(groups))
	for g := range groups {
		groups[g].Interval = spreads.interval(g, means[g])
	}
	for _, g := range group {
		if g >= 0 {
			groups[g].Rows++
		}
	}
	return groups
}

func (f *Fit) latents() latents {
	if f.approximation != nil {
		return f.approximation
	}
	return f.Draws
}

// LatentDraws returns how many draws the intervals of Firms and MeanEfficiency rest on.
func (f *Fit) LatentDraws() int {
	if f.latents() == nil {
		return 0
	}
	return f.latents().LatentDraws()
}

// eachGroupMean visits the groups' mean efficiency in each latent draw.
func (f *Fit) eachGroupMean(group []int, count int, visit func(means []float64)) error {
	return f.eachEfficiency(group, count, func(_ models.Latent, _, means []float64) { visit(means) })
}

// eachEfficiency visits each latent draw, with the efficiency of its rows and their groups.
func (f *Fit) eachEfficiency(group []int, count int, visit func(latent models.Latent, byRow, means []float64)) error {
	if f.LatentDraws() == 0 {
		return nil
	}
	byRow, means, sizes := make([]float64, len(group)), make([]float64, count), make([]float64, count)
	weights := f.Sample.Weights
	if weights == nil {
		weights = models.Constant(len(group)).Values
	}
	for row, g := range group {
		if g >= 0 {
			sizes[g] += weights[row]
		}
	}
	return f.latents().EachLatent(func(_ int, latent models.Latent) error {
		latent.ByRow(byRow, f.Sample.Firm)
		efficiencyOf(byRow)
		clear(means)
		for row, g := range group {
			if g >= 0 {
				means[g] += weights[row] * byRow[row]
			}
		}
		for g, size := range sizes {
			means[g] /= size
		}
		visit(latent, byRow, means)
		return nil
	})
}

// spreads finds the sds and exact 95% intervals of many quantities in one pass
// over their draws. It keeps only each one's tails: a twentieth of the draws.
type spreads struct {
	seen, depth int
	// lows has each quantity's least draws in order, and highs the same of their negatives.
	lows, highs []float64
	// edges repeats the last of each pair of tails, where it stays in the cache.
	edges          [][2]float64
	means, squares []float64
}

func newSpreads(count, draws int) *spreads {
	s := &spreads{depth: draws/40 + 2, edges: make([][2]float64, count), means: make([]float64, count), squares: make([]float64, count)}
	s.lows, s.highs = make([]float64, count*s.depth), make([]float64, count*s.depth)
	for i := range s.lows {
		s.lows[i], s.highs[i] = math.Inf(1), math.Inf(1)
		s.edges[i/s.depth] = [2]float64{math.Inf(1), math.Inf(1)}
	}
	return s
}

func (s *spreads) add(values []float64) {
	s.seen++
	share := 1 / float64(s.seen)
	for i, x := range values {
		gap := x - s.means[i]
		s.means[i] += gap * share
		s.squares[i] += gap * (x - s.means[i])
		if x < s.edges[i][0] {
			s.edges[i][0] = insert(s.lows[i*s.depth:][:s.depth], x)
		}
		if -x < s.edges[i][1] {
			s.edges[i][1] = insert(s.highs[i*s.depth:][:s.depth], -x)
		}
	}
}

// insert puts x among the sorted values in place of the greatest, and returns the new greatest.
func insert(sorted []float64, x float64) float64 {
	k := len(sorted) - 1
	for ; k > 0 && sorted[k-1] > x; k-- {
		sorted[k] = sorted[k-1]
	}
	sorted[k] = x
	return sorted[len(sorted)-1]
}

// interval interpolates its bounds as diagnostics.Quantiles does.
func (s *spreads) interval(i int, estimate float64) Interval {
	if s.seen < 2 || math.IsNaN(s.means[i]) {
		return normalInterval(estimate, math.NaN())
	}
	whole, part := math.Modf(0.025 * float64(s.seen-1))
	bound := func(tails []float64) float64 {
		pair := tails[i*s.depth+int(whole):]
		return pair[0] + part*(pair[1]-pair[0])
	}
	// Negation would print an upper bound of 0 as -0.
	return Interval{estimate, math.Sqrt(s.squares[i] / float64(s.seen-1)), bound(s.lows), 0 - bound(s.highs)}
}

// groupMeans returns the mean of values in each of count groups, which is NaN
// in an empty one. A negative group leaves its row out, and weights may be nil.
func groupMeans(values, weights []float64, group []int, count int) []float64 {
	means, sizes := make([]float64, count), make([]float64, count)
	for row, g := range group {
		weight := 1.0
		if weights != nil {
			weight = weights[row]
		}
		if g >= 0 {
			means[g] += weight * values[row]
			sizes[g] += weight
		}
	}
	for g := range means {
		means[g] /= sizes[g]
	}
	return means
}
