package variate

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Uniforms fills dst from the open interval (0, 1). One number from rng seeds SplitMix64
// (Steele, Lea and Flood 2014), which costs a quarter as much as further calls would.
func Uniforms(rng *rand.Rand, dst []float64) {
	state := rng.Uint64()
	for i := range dst {
		state += 0x9e3779b97f4a7c15
		word := (state ^ state>>30) * 0xbf58476d1ce4e5b9
		word = (word ^ word>>27) * 0x94d049bb133111eb
		dst[i] = float64(int64((word^word>>31)>>11|1)) * 0x1p-53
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
