package vec

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// Tilted holds laws of a t > 0 whose density is proportional to exp(-a t - b t^2/2).
// Each is D times N(Z, 1) cut below at 0.
type Tilted struct {
	Z, D []float64
	// Mean and Square are E[t] and E[t^2], times a weight.
	Mean, Square []float64
}

// Set takes a = pull + slope and b = signal + precision. It returns the weighted sum of
// ln(D Phi(Z)) + Z^2/2, which is the log of that function's integral over sqrt(2 pi).
func (t Tilted) Set(pull, signal, weight []float64, slope, precision float64) (sum float64) {
	n := len(t.Z)
	t.D, t.Mean, t.Square, pull, signal, weight = fit(t.D, n), fit(t.Mean, n), fit(t.Square, n), fit(pull, n), fit(signal, n), fit(weight, n)
	if useVector {
		return tiltVector(t.Z, t.D, t.Mean, t.Square, pull, signal, weight, slope, precision)
	}
	for i := range t.Z {
		d := 1 / math.Sqrt(signal[i]+precision)
		z := -(pull[i] + slope) * d
		exponent, factor, mills := splitNormalCDF(z)
		t.Z[i], t.D[i], t.Mean[i], t.Square[i] = z, d, weight[i]*d*(z+mills), weight[i]*d*d*(1+z*(z+mills))
		// Far below zero the exponent is exactly minus the last term.
		sum += weight[i] * (logarithm(d*factor) + (exponent + float64(0.5*z*z)))
	}
	return sum
}

// LeastCutMean is the least z that CutNormalQuantile serves.
const LeastCutMean = -30

// CutNormalQuantile sets dst to the point of N(z, 1), cut below at 0, that has the probability
// above it, which must exceed 1e-20. It returns the number of z below LeastCutMean, whose
// points mean nothing.
func CutNormalQuantile(dst, z, above []float64) (missed float64) {
	z, above = fit(z, len(dst)), fit(above, len(dst))
	if useVector {
		missed = cutShareVector(dst, z, above)
		cutQuantileVector(dst, z)
		return missed
	}
	for i := range dst {
		if z[i] < LeastCutMean {
			missed++
		}
		exponent, factor, _ := splitNormalCDF(z[i])
		dst[i] = above[i] * factor * expOfNegative(exponent)
	}
	for i, p := range dst {
		dst[i] = clamp(z[i]-special.NormalQuantile(p), 0, math.Inf(1))
	}
	return missed
}
