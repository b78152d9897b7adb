package grid

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Law is the distribution of h = ln u given a unit's location m.
//
// Under each transform a point has a deviation, such that the derivative of its
// log density by m is deviation/Lambda^2. That is H(u) - m where H(u) is normal.
// Under Copula it is instead u's normal score less the unit's shift.
type Law struct {
	Transform transform.Transform
	// Lambda is the sd of the deviation where that is normal, and otherwise 1.
	Lambda float64
	// Tilt is the regression of the noise on the deviation.
	Tilt float64
	// Copula lets an exponential or half-normal u be correlated with other errors.
	Copula bool

	kappa, logConstant float64
}

func (l *Law) hasNormalDeviation() bool { return l.Transform.HasLambda() || l.Copula }

func (l *Law) prepare() {
	l.kappa, l.logConstant = 1/(l.Lambda*l.Lambda), 0
	if l.hasNormalDeviation() {
		l.logConstant = -math.Log(l.Lambda) - special.LogSqrt2Pi
	} else if l.Transform.Kind == transform.HalfNormal {
		l.logConstant = math.Ln2 - special.LogSqrt2Pi
	}
}

// power is p in the density exp(x - exp(p x)/p) of x = h - m, for the transforms without lambda.
func (l *Law) power() float64 {
	if l.Transform.Kind == transform.HalfNormal {
		return 2
	}
	return 1
}

// largestRatio keeps the square of what raise returns finite.
const largestRatio = 1e60

// raise returns exp(p x) from ratio = exp(x).
func (l *Law) raise(ratio float64) float64 {
	if ratio > largestRatio {
		ratio = largestRatio
	}
	if l.Transform.Kind == transform.HalfNormal {
		return ratio * ratio
	}
	return ratio
}

// prior returns the log density of h, less logConstant and Box-Cox's truncation
// constant, and its deviation. ratio is exp(h - m).
func (l *Law) prior(h, m, ratio, shift float64) (logDensity, deviation float64) {
	switch p := l.Transform.Power; {
	case l.Transform.Kind == transform.Log:
		deviation = h - m
	case l.Transform.Kind == transform.BoxCox:
		deviation, logDensity = math.Expm1(min(p*h, 150))/p-m, p*h
	case l.Copula:
		deviation, logDensity = l.score(h-m, ratio)
		deviation -= shift
	default:
		raised := l.raise(ratio)
		return h - m - raised/l.power(), raised - 1
	}
	return logDensity - l.kappa/2*deviation*deviation, deviation
}

// score returns the normal score at x = h - m, and the log of its derivative.
func (l *Law) score(x, ratio float64) (score, logRise float64) {
	// Further out the sum below cancels, and no posterior has any mass there.
	if x < -700 || x > 12 || math.IsNaN(x) {
		return 0, math.Inf(-1)
	}
	score = Score(l.Transform, x)
	logRise = x - l.raise(ratio)/l.power() + score*score/2
	if l.Transform.Kind == transform.HalfNormal {
		return score, logRise + math.Ln2
	}
	return score, logRise + special.LogSqrt2Pi
}

// likeLognormal returns the median and precision of a lognormal near the law.
func (l *Law) likeLognormal(m, inverseScale, shift float64) (median, kappa float64) {
	switch p := l.Transform.Power; {
	case l.Transform.Kind == transform.BoxCox:
		rise := max(1+p*m, 0.6*math.Abs(p)*l.Lambda)
		return math.Exp(min(max(math.Log(rise)/p, -200), 200)), l.kappa * rise * rise
	case l.Copula:
		return 0.7 * math.Exp(min(shift, 0)) * (1 + max(shift, 0)) / inverseScale, l.kappa
	}
	return 1 / inverseScale, l.power()
}

// A Unit is what one unit's conditional depends on, as in a Block.
type Unit struct{ Location, Shift, Implied, Precision float64 }

// Slice returns the next h = ln u of one unit by a slice step (equations 2.8 and 2.10).
func (l *Law) Slice(rng *rand.Rand, unit Unit, h float64) float64 {
	l.kappa = 1 / (l.Lambda * l.Lambda)
	inverseScale := math.Exp(-unit.Location)
	median, kappa := 1/inverseScale, l.kappa
	if l.Transform.Kind != transform.Log {
		median, kappa = l.likeLognormal(unit.Location, inverseScale, unit.Shift)
	}
	mode := vec.GuessMode(unit.Implied, unit.Precision, kappa/median, kappa)
	width := 3 / math.Sqrt(kappa+unit.Precision*(mode-l.Tilt)*(mode-l.Tilt))
	return sampler.Slice(rng, func(h float64) float64 {
		u := math.Exp(h)
		logPrior, deviation := l.prior(h, unit.Location, u*inverseScale, unit.Shift)
		residual := u - unit.Implied - l.Tilt*deviation
		return logPrior - unit.Precision/2*residual*residual
	}, h, min(width, 10))
}

// LogDensity returns the log density of all units' h, for a Law without Copula.
func (l *Law) LogDensity(logU, locations []float64) float64 {
	l.prepare()
	total := float64(len(logU)) * l.logConstant
	for i, h := range logU {
		logDensity, _ := l.prior(h, locations[i], math.Exp(h-locations[i]), 0)
		total += logDensity - l.Transform.LogMass(locations[i], l.Lambda)
	}
	return total
}

// SliceStride is the share of units, one in so many, that take a slice step
// between marginal moves. It frees a unit that its frame serves badly.
const SliceStride = 16

// Errors writes the inefficiency equation's normal errors to dst, and returns the
// log Jacobian from h to them. A transform without lambda gives normal scores.
func Errors(dst []float64, t transform.Transform, logU, locations []float64) (logJacobian float64) {
	if t.Kind == transform.Log {
		copy(dst, logU)
		vec.AddScaled(dst, -1, locations)
		return 0
	}
	law := Law{Transform: t, Copula: !t.HasLambda()}
	for i, h := range logU {
		logRise, deviation := law.prior(h, locations[i], math.Exp(h-locations[i]), 0)
		dst[i] = deviation
		logJacobian += logRise
	}
	return logJacobian
}
