package diagnostics

import (
	"math"
	"math/bits"
	"slices"
)

// Quantiles returns quantiles of x, interpolated between its order statistics
// as R and NumPy do by default. It reorders x, and takes linear time for each
// probability. A quantile is NaN if x is empty or holds a NaN, or if its
// probability is outside [0, 1].
func Quantiles(x []float64, probabilities ...float64) []float64 {
	quantiles := make([]float64, len(probabilities))
	usable := len(x) > 0 && !slices.ContainsFunc(x, math.IsNaN)
	// Nothing before x[settled] exceeds anything from there on.
	settled := 0
	for k, p := range probabilities {
		if !usable || !(p >= 0 && p <= 1) {
			quantiles[k] = math.NaN()
			continue
		}
		below, above, share := quantilePlace(len(x), p)
		if below < settled {
			settled = 0
		}
		// The neighbour is found by a scan, so of the shorter side.
		if below-settled < len(x)-above {
			place(x[settled:], above-settled)
			quantiles[k] = interpolate(slices.Max(x[settled:below+1]), x[above], share)
		} else {
			place(x[settled:], below-settled)
			quantiles[k] = interpolate(x[below], slices.Min(x[above:]), share)
		}
		settled = above
	}
	return quantiles
}

// quantilePlace returns the two ranks, from 0, that a quantile of n draws lies
// between, and its share of the way from one to the other.
func quantilePlace(n int, p float64) (below, above int, share float64) {
	// The conversion forbids a fused multiply-add, which would round otherwise.
	position := 1 + float64(float64(n-1)*p)
	return int(position) - 1, int(math.Ceil(position)) - 1, position - math.Floor(position)
}

func interpolate(below, above, share float64) float64 {
	if below == above {
		return below
	}
	return (1-share)*below + share*above
}

// place reorders x so that x[k] is where sorting would put it, with nothing
// greater before it and nothing less after it.
func place(x []float64, k int) {
	for tries := 2 * bits.Len(uint(len(x))); len(x) > 12 && tries > 0; tries-- {
		pivot := pivotFor(x, k)
		split := partition(x, pivot)
		if split == 0 {
			// The pivot is the least value, so all its copies are set aside.
			split = partition(x, math.Nextafter(pivot, math.Inf(1)))
			if k < split {
				return
			}
		}
		if k < split {
			x = x[:split]
		} else {
			x, k = x[split:], k-split
		}
	}
	slices.Sort(x)
}

// pivotFor returns a value likely to rank near k, on the side of the middle, so
// that one pass leaves little of x when k is in a tail.
func pivotFor(x []float64, k int) float64 {
	var sample [11]float64
	if len(x) < 16*len(sample) {
		a, b, c := x[0], x[len(x)/2], x[len(x)-1]
		return max(min(a, b), min(max(a, b), c))
	}
	for i := range sample {
		sample[i] = x[i*(len(x)/len(sample))]
	}
	slices.Sort(sample[:])
	return sample[1+k*(len(sample)-2)/len(x)]
}

// partition moves the values less than pivot to the front, and counts them.
func partition(x []float64, pivot float64) int {
	less := 0
	for i, v := range x {
		x[i], x[less] = x[less], v
		less += oneIf(v < pivot)
	}
	return less
}
