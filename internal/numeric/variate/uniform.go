package variate

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Uniforms fills dst from the open interval (0, 1). One number from rng seeds Wang Yi's
// wyrand, which costs a small part of what further calls would.
func Uniforms(rng *rand.Rand, dst []float64) {
	state := rng.Uint64()
	for i := range dst {
		state += 0xa0761d6478bd642f
		high, low := bits.Mul64(state, state^0xe7037ed1a0b428db)
		// The 52 bits make a number in [1, 2), and the difference is exact.
		dst[i] = math.Float64frombits((high^low)>>12|0x3ff<<52) - (1 - 0x1p-53)
	}
}

// CutNormals sets dst to a draw from each N(mean, 1) cut below at 0, by inverting its distribution.
func CutNormals(rng *rand.Rand, dst, means []float64) {
	Uniforms(rng, dst)
	if vec.CutNormalQuantile(dst, means, dst) == 0 {
		return
	}
	for i, mean := range means[:len(dst)] {
		if mean < vec.LeastCutMean {
			dst[i] = TruncatedNormal(rng, mean, 1, 0, math.Inf(1))
		}
	}
}
