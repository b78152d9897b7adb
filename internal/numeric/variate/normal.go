// Package variate draws exactly from the distributions that the samplers need.
// Nothing here allocates, and the expected work is bounded whatever the
// arguments. Arguments that define no distribution give NaN, never a long loop.
package variate

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// TruncatedNormal draws from N(mean, sd^2) on [lower, upper]. Either bound may
// be infinite.
func TruncatedNormal(rng *rand.Rand, mean, sd, lower, upper float64) float64 {
	if !(lower <= upper && sd >= 0 && special.IsFinite(mean) && special.IsFinite(sd)) {
		return math.NaN()
	}
	if sd == 0 || lower == upper {
		return clamp(mean, lower, upper)
	}
	a, b, width := (lower-mean)/sd, (upper-mean)/sd, (upper-lower)/sd
	// A tail is measured from its bound, so that a far mean costs no precision.
	switch {
	case a >= 0:
		return min(lower+sd*tailExcess(rng, a, width), upper)
	case b <= 0:
		return max(upper-sd*tailExcess(rng, -b, width), lower)
	case width < 2:
		return min(lower+sd*narrowExcess(rng, a, width), upper)
	}
	for {
		if z := rng.NormFloat64(); a <= z && z <= b {
			return clamp(mean+sd*z, lower, upper)
		}
	}
}

// tailExcess draws Z - a given a <= Z <= a + width, for a >= 0.
func tailExcess(rng *rand.Rand, a, width float64) float64 {
	switch {
	case math.IsInf(a, 1):
		return 0
	case width*(a+width/2) < 1:
		return narrowExcess(rng, a, width)
	case a < 0.5:
		for {
			if excess := math.Abs(rng.NormFloat64()) - a; 0 <= excess && excess <= width {
				return excess
			}
		}
	}
	// Robert's (1995) exponential proposal, whose best rate is a + shift.
	shift := 2 / (a + math.Sqrt(a*a+4))
	scale := 1 / (a + shift)
	for {
		excess := scale * rng.ExpFloat64()
		if gap := excess - shift; excess <= width && gap*gap <= 2*rng.ExpFloat64() {
			return excess
		}
	}
}

// narrowExcess draws the same by a uniform proposal, for an interval that
// reaches above zero and on which the density changes little.
func narrowExcess(rng *rand.Rand, a, width float64) float64 {
	for {
		excess := width * rng.Float64()
		drop := excess * (a + excess/2)
		if a < 0 {
			drop += a * a / 2
		}
		if drop <= rng.ExpFloat64() {
			return excess
		}
	}
}

func clamp(x, lower, upper float64) float64 { return min(max(x, lower), upper) }
