package laws

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// truncatedNormal is N(k, 1) cut below at 0 (Stevenson 1980). Its parameter is k.
type truncatedNormal struct{ k, logMass float64 }

func (l *truncatedNormal) Set(k float64) { *l = truncatedNormal{k, special.LogNormalCDF(k)} }

func (l *truncatedNormal) LogDensity(dst, h, t []float64) {
	vec.Affine(dst, 1, t, -l.k)
	vec.Mul(dst, dst, dst)
	vec.Affine(dst, -0.5, dst, -l.logMass-special.LogSqrt2Pi)
	vec.AddScaled(dst, 1, h)
}

func (l *truncatedNormal) Differentiate(first, second, _, t []float64) {
	mean, variance := l.Moments()
	vec.Affine(first, 1, t, -mean)
	vec.Affine(second, 0, t, -variance)
}

func (l *truncatedNormal) Bend(_, t float64) (first, second float64) {
	return 1 - t*(t-l.k), -t * (t + max(t-l.k, 0))
}

func (l *truncatedNormal) Bulk() (low, mode, high float64) {
	mode = math.Asinh(l.k / 2)
	t := math.Exp(mode)
	return math.Log(max(l.k-normalReach, t*math.Exp(-drop))), mode, math.Log(t + min(normalReach, drop*t))
}

func (l *truncatedNormal) Moments() (mean, variance float64) {
	return special.TruncatedExcess(-l.k), special.TruncatedVariance(-l.k)
}

func (l *truncatedNormal) Draw(rng *rand.Rand) float64 {
	return variate.TruncatedNormal(rng, l.k, 1, 0, math.Inf(1))
}
