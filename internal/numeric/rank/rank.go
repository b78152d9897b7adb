// Package rank ranks values from 1 for the largest. A NaN has the rank NaN.
package rank

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Rounding is the gap between two efficiencies up to which Mean ties them.
const Rounding = 1e-12

// Best gives equal values the best of their ranks.
func Best(values []float64) []float64 { return new(Ranker).Best(values) }

// Mean gives values that differ only by Rounding the mean of their ranks.
func Mean(values []float64) []float64 { return new(Ranker).rank(values, Rounding, 0.5) }

// Spearman returns the correlation of the Mean ranks.
func Spearman(x, y []float64) float64 { return stat.Correlation(Mean(x), Mean(y), nil) }

// A Ranker reuses its memory, for ranking every draw of a chain.
type Ranker struct {
	// An item has a coarse sort key in its upper half, and an index in its lower.
	items, spare []uint64
	ranks        []float64
}

// Best is the function of that name, with an answer that is valid until the next call.
func (r *Ranker) Best(values []float64) []float64 { return r.rank(values, 0, 0) }

// rank puts each run of tied values that share of the way from its first place to its last.
func (r *Ranker) rank(values []float64, tie, share float64) []float64 {
	r.sort(values)
	r.ranks = append(r.ranks[:0], values...)
	for first, end := 0, 1; first < len(r.items); first, end = end, end+1 {
		for end < len(r.items) && values[uint32(r.items[end])] >= values[uint32(r.items[first])]-tie {
			end++
		}
		for _, item := range r.items[first:end] {
			r.ranks[uint32(item)] = float64(first+1) + share*float64(end-1-first)
		}
	}
	return r.ranks
}

// sort orders the items by a radix sort on 32 bits of each value's distance
// from the largest, and compares only those values that the bits leave level.
func (r *Ranker) sort(values []float64) {
	least, most := math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if value < least {
			least = value
		}
		if value > most {
			most = value
		}
	}
	scale := (1<<32 - 2) / (most - least)
	r.items = r.items[:0]
	for i, value := range values {
		switch {
		case math.IsNaN(value):
		case scale > 0 && scale < math.Inf(1):
			r.items = append(r.items, uint64(uint32((most-value)*scale))<<32|uint64(i))
		default:
			r.items = append(r.items, uint64(i))
		}
	}
	r.spare = slices.Grow(r.spare[:0], len(r.items))[:len(r.items)]
	for shift := 32; shift < 64; shift += 8 {
		var starts [257]int
		for _, item := range r.items {
			starts[int(uint8(item>>shift))+1]++
		}
		for digit := range 256 {
			starts[digit+1] += starts[digit]
		}
		for _, item := range r.items {
			digit := uint8(item >> shift)
			r.spare[starts[digit]] = item
			starts[digit]++
		}
		r.items, r.spare = r.spare, r.items
	}
	for first, end := 0, 1; first < len(r.items); first, end = end, end+1 {
		for end < len(r.items) && r.items[end]>>32 == r.items[first]>>32 {
			end++
		}
		if end > first+1 {
			slices.SortFunc(r.items[first:end], func(a, b uint64) int { return cmp.Compare(values[uint32(b)], values[uint32(a)]) })
		}
	}
}
