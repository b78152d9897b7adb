package variate

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// smallest stands in for a gamma draw that underflows, as tiny shapes often
// do, so that its log and its reciprocal stay finite.
const smallest = 0x1p-1022

// Gamma draws from the density x^(shape-1) exp(-rate x). The draw is never zero.
func Gamma(rng *rand.Rand, shape, rate float64) float64 {
	if !(shape > 0 && rate > 0 && special.IsFinite(shape)) {
		return math.NaN()
	}
	if shape < 1 {
		return max(math.Exp(LogGamma(rng, shape, rate)), smallest)
	}
	return max(marsagliaTsang(rng, shape)/rate, smallest)
}

// LogGamma draws the log of a Gamma variate, which cannot underflow.
func LogGamma(rng *rand.Rand, shape, rate float64) float64 {
	if !(shape > 0 && rate > 0 && special.IsFinite(shape)) {
		return math.NaN()
	}
	if shape < 1 {
		// G(shape) = G(shape+1) U^(1/shape).
		return math.Log(marsagliaTsang(rng, shape+1)) - rng.ExpFloat64()/shape - math.Log(rate)
	}
	return math.Log(marsagliaTsang(rng, shape)) - math.Log(rate)
}

// marsagliaTsang is their (2000) method for a shape of 1 or more and rate 1.
func marsagliaTsang(rng *rand.Rand, shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := rng.NormFloat64()
		step := c * z
		if step <= -1 {
			continue
		}
		// The cube of 1 + step, less one, keeps the test accurate at huge shapes.
		growth := step * (3 + step*(3+step))
		u, square := rng.Float64(), z*z
		if u < 1-0.0331*square*square || math.Log(u) < square/2+d*(3*math.Log1p(step)-growth) {
			return d * (1 + step) * (1 + step) * (1 + step)
		}
	}
}
