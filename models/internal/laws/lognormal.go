package laws

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// lognormal has ln t ~ N(0, shape^2).
type lognormal struct{ logShape, shape, precision float64 }

// normalReach is how many sds from its mean a normal's log density has fallen by drop.
var normalReach = math.Sqrt(2 * drop)

func (l *lognormal) Set(logShape float64) {
	*l = lognormal{logShape, math.Exp(logShape), math.Exp(-2 * logShape)}
}

func (l *lognormal) LogDensity(dst, h, _ []float64) {
	vec.Mul(dst, h, h)
	vec.Affine(dst, -l.precision/2, dst, -l.logShape-special.LogSqrt2Pi)
}

func (l *lognormal) Differentiate(first, second, h, _ []float64) {
	vec.Mul(second, h, h)
	vec.Affine(first, l.precision, second, -1)
	vec.Affine(second, -2*l.precision, second, 0)
}

func (l *lognormal) Bend(h, _ float64) (first, second float64) { return -l.precision * h, -l.precision }

func (l *lognormal) Bulk() (low, mode, high float64) {
	return -normalReach * l.shape, 0, normalReach * l.shape
}

func (l *lognormal) Moments() (mean, variance float64) {
	mean = math.Exp(0.5 / l.precision)
	return mean, mean * mean * math.Expm1(1/l.precision)
}

func (l *lognormal) Draw(rng *rand.Rand) float64 { return math.Exp(l.shape * rng.NormFloat64()) }
