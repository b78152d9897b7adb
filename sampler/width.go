package sampler

import (
	"math"
	"math/rand/v2"
)

// A Width is the tuned width of one coordinate's slice sampler.
type Width float64

// Slice takes a slice step from x. With tune, which only warm-up may pass, the
// width drifts towards three times the usual jump.
func (w *Width) Slice(rng *rand.Rand, logDensity func(float64) float64, x float64, tune bool) float64 {
	next := Slice(rng, logDensity, x, float64(*w))
	if tune {
		*w += (Width(3*math.Abs(next-x)) - *w) / 10
	}
	return next
}
