// Package inference turns a maximised likelihood of any kind into standard
// errors and tests: sandwiches, two-step corrections, the bootstrap, the delta
// method, and Wald and likelihood ratio tests.
package inference

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Clusters divides rows into runs that are independent of one another.
type Clusters struct {
	Rows int
	// Starts gives each cluster's first row, and then Rows. It is nil when each row is a cluster.
	Starts []int
	// Weights is by row, or nil.
	Weights []float64
	// Repeated says that a cluster's rows share one weight, which counts
	// independent copies of it. Otherwise a weight scales a row within its cluster.
	Repeated bool
}

// Arrange sorts rows by keys that count from 0, the first key outermost, and
// otherwise keeps their order.
func Arrange(keys ...[]int) (order []int) {
	order = make([]int, len(keys[0]))
	for i := range order {
		order[i] = i
	}
	for _, key := range slices.Backward(keys) {
		next := make([]int, slices.Max(key)+2)
		for _, value := range key {
			next[value+1]++
		}
		for value := 1; value < len(next); value++ {
			next[value] += next[value-1]
		}
		sorted := make([]int, len(order))
		for _, row := range order {
			sorted[next[key[row]]] = row
			next[key[row]]++
		}
		order = sorted
	}
	return order
}

// Runs returns the places in order at which the key changes, from 0 to len(order).
func Runs(order, key []int) []int {
	starts := []int{0}
	for i := 1; i < len(order); i++ {
		if key[order[i]] != key[order[i-1]] {
			starts = append(starts, i)
		}
	}
	return append(starts, len(order))
}

func (c Clusters) size() int {
	if c.Starts == nil {
		return c.Rows
	}
	return len(c.Starts) - 1
}

func (c Clusters) span(cluster int) (first, end int) {
	if c.Starts == nil {
		return cluster, cluster + 1
	}
	return c.Starts[cluster], c.Starts[cluster+1]
}

func (c Clusters) copies(cluster int) float64 {
	if first, _ := c.span(cluster); c.Repeated && c.Weights != nil {
		return c.Weights[first]
	}
	return 1
}

func (c Clusters) scale(row int) float64 {
	if !c.Repeated && c.Weights != nil {
		return c.Weights[row]
	}
	return 1
}

// Count returns the number of independent clusters.
func (c Clusters) Count() float64 {
	copies := make([]float64, c.size())
	for cluster := range copies {
		copies[cluster] = c.copies(cluster)
	}
	return vec.Sum(copies)
}

// Resample draws Count clusters with replacement, and returns the rows' weights in that sample.
func (c Clusters) Resample(source rand.Source) []float64 {
	drawn := make([]float64, c.size())
	if c.Repeated && c.Weights != nil {
		// The multinomial, as a chain of binomials, costs the same whatever the weights sum to.
		mass := c.Count()
		left := math.Round(mass)
		for cluster := 0; cluster < len(drawn) && left > 0; cluster++ {
			share := c.copies(cluster) / mass
			switch {
			case share >= 1 || share < 0 || cluster == len(drawn)-1:
				drawn[cluster] = left
			case share > 0:
				drawn[cluster] = distuv.Binomial{N: left, P: share, Src: source}.Rand()
			}
			left, mass = left-drawn[cluster], mass-c.copies(cluster)
		}
	} else {
		rng := rand.New(source)
		for range drawn {
			drawn[rng.IntN(len(drawn))]++
		}
	}
	weights := make([]float64, c.Rows)
	for cluster, times := range drawn {
		for row, end := c.span(cluster); row < end; row++ {
			weights[row] = times * c.scale(row)
		}
	}
	return weights
}
