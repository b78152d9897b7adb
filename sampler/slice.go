package sampler

import (
	"math"
	"math/rand/v2"
)

const (
	// maxStepsOut bounds the slice interval, in widths.
	maxStepsOut = 32
	// After this many halvings, on average, no float64 is left in the interval.
	maxShrinks = 2200
)

// Slice returns the point after x in Neal's (2003) slice sampler, with bounded
// stepping out (his Figure 3) and shrinkage (Figure 5). It leaves logDensity
// invariant for any width that does not depend on x. Outside its support
// logDensity may be -Inf or NaN.
func Slice(rng *rand.Rand, logDensity func(float64) float64, x, width float64) float64 {
	level := logDensity(x) - rng.ExpFloat64()
	if math.IsNaN(level) {
		level = math.Inf(-1)
	}
	left := x - width*rng.Float64()
	right := left + width
	// Splitting the limit at random keeps the move reversible when it binds.
	stepsLeft := rng.IntN(maxStepsOut)
	stepsRight := maxStepsOut - 1 - stepsLeft
	for ; stepsLeft > 0 && logDensity(left) > level; stepsLeft-- {
		left -= width
	}
	for ; stepsRight > 0 && logDensity(right) > level; stepsRight-- {
		right += width
	}
	for range maxShrinks {
		next := left + (right-left)*rng.Float64()
		switch {
		case next == x || logDensity(next) > level:
			return next
		case next < x:
			left = next
		default:
			right = next
		}
	}
	return x
}
