package transform

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// This file has the distribution of Z - bound given Z > bound, for a standard
// normal Z. It works with the excess itself, because adding the bound and
// taking it off again would lose the small values of u that matter most.

// cumulativeHazard returns -ln P(Z > bound + excess | Z > bound).
func cumulativeHazard(bound, excess float64) float64 {
	switch {
	case excess*(1+max(-bound, 0)) < 0.004:
		// Two-point Gauss quadrature of the hazard.
		middle, offset := bound+excess/2, excess/math.Sqrt(12)
		return excess / 2 * (special.TruncatedMean(middle-offset) + special.TruncatedMean(middle+offset))
	case bound > 0:
		return excess*(bound+excess/2) + math.Log(special.Erfcx(bound/math.Sqrt2)/special.Erfcx((bound+excess)/math.Sqrt2))
	}
	return special.LogNormalCDF(-bound) - special.LogNormalCDF(-bound-excess)
}

// excessScore returns the normal score of an excess.
func excessScore(bound, excess float64) float64 {
	return -special.NormalQuantileOfLog(-cumulativeHazard(bound, excess))
}

// excessQuantile is the inverse of excessScore.
func excessQuantile(bound, e float64) float64 {
	target := -special.LogNormalCDF(-e)
	if target == 0 {
		return 0
	}
	excess := -special.NormalQuantileOfLog(special.LogNormalCDF(-bound)-target) - bound
	size := 1 + math.Abs(bound)
	if excess > 1e-3*size {
		return excess
	}
	// The subtraction has cancelled digits, and Newton's method restores them.
	if excess < 1e-8*size {
		excess = target / special.TruncatedMean(bound)
	}
	return excess - (cumulativeHazard(bound, excess)-target)/special.TruncatedMean(bound+excess)
}
