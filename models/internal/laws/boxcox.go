package laws

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// BoxCox has (t^p - 1)/p ~ N(Location, lambda^2), cut to the values that it can
// take. Its parameter is ln lambda. Location is not a scale, and is given before Set.
type BoxCox struct {
	Transform transform.Transform
	Location  float64

	lambda, constant float64
	// inside is how many lambdas Location lies within the cut, and mills is phi/Phi there.
	inside, mills float64
}

// Set implements Inefficiency, as do the methods that follow.
func (l *BoxCox) Set(logLambda float64) {
	p := l.Transform.Power
	l.lambda = math.Exp(logLambda)
	l.inside = (1 + p*l.Location) / (math.Abs(p) * l.lambda)
	l.mills, l.constant = special.InverseMills(l.inside), -logLambda-special.LogSqrt2Pi-special.LogNormalCDF(l.inside)
}

// standardise writes the transform less Location, in lambdas.
func (l *BoxCox) standardise(dst, h []float64) {
	p := l.Transform.Power
	vec.Affine(dst, p, h, 0)
	vec.Exp(dst, dst)
	vec.Affine(dst, 1/(p*l.lambda), dst, -(1/p+l.Location)/l.lambda)
}

// LogDensity includes the cut's constant.
func (l *BoxCox) LogDensity(dst, h, _ []float64) {
	l.standardise(dst, h)
	vec.Mul(dst, dst, dst)
	vec.Affine(dst, -0.5, dst, l.constant)
	vec.AddScaled(dst, l.Transform.Power, h)
}

// Differentiate is by ln lambda.
func (l *BoxCox) Differentiate(first, second, h, _ []float64) {
	l.standardise(second, h)
	vec.Mul(second, second, second)
	pull := l.inside * l.mills
	vec.Affine(first, 1, second, pull-1)
	vec.Affine(second, -2, second, pull*(l.inside*(l.inside+l.mills)-1))
}

// ByLocation writes the derivative of LogDensity by Location to dst.
func (l *BoxCox) ByLocation(dst, h []float64) {
	l.standardise(dst, h)
	vec.Affine(dst, 1/l.lambda, dst, -math.Copysign(l.mills, l.Transform.Power)/l.lambda)
}

// Bend drops a term where that would make it convex.
func (l *BoxCox) Bend(h, _ float64) (first, second float64) {
	p := l.Transform.Power
	raised := math.Expm1(min(p*h, 150))
	rise := (raised + 1) / l.lambda
	pull := rise * (raised/p - l.Location) / l.lambda
	return p - pull, -rise*rise - max(p*pull, 0)
}

// Bulk has the median for the mode.
func (l *BoxCox) Bulk() (low, mode, high float64) {
	at := func(e float64) float64 { return min(max(math.Log(l.quantile(e)), -200), 200) }
	return at(-normalReach), at(0), at(normalReach)
}

func (l *BoxCox) quantile(e float64) float64 { return l.Transform.Quantile(e, l.Location, l.lambda) }

// Moments are by the trapezoid rule, and so are finite even under a negative power.
func (l *BoxCox) Moments() (mean, variance float64) {
	const reach, step = 7, 0.5
	for e := -float64(reach); e <= reach; e += step {
		t, weight := l.quantile(e), step*special.NormalPDF(e)
		mean, variance = mean+weight*t, variance+weight*t*t
	}
	return mean, variance - mean*mean
}

// Draw is by the quantile of a normal score.
func (l *BoxCox) Draw(rng *rand.Rand) float64 { return l.quantile(rng.NormFloat64()) }
