package laws

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// student has g = c - (df + 1)/2 ln(1 + z^2/df).
type student struct {
	df float64
	// constant is c, with its derivatives by ln df.
	constant, first, second float64
}

// Student returns Student's t, whose parameter is the log of its degrees of freedom.
func Student() Noise { return new(student) }

// StudentConstant returns Student's log density at 0, and its first two derivatives by ln df.
func StudentConstant(df float64) (value, first, second float64) {
	if df > 100 {
		// Stirling's series, since the gamma functions would cancel.
		a, b, c := 1/(4*df), 1/(24*df*df*df), 1/(20*df*df*df*df*df)
		return -special.LogSqrt2Pi - a + b - c, a - 3*b + 5*c, -a + 9*b - 25*c
	}
	above, _ := math.Lgamma((df + 1) / 2)
	below, _ := math.Lgamma(df / 2)
	diAbove, triAbove := special.Polygamma((df + 1) / 2)
	diBelow, triBelow := special.Polygamma(df / 2)
	rise := df / 2 * (diAbove - diBelow)
	return above - below - math.Log(df*math.Pi)/2, rise - 0.5, rise + df*df/4*(triAbove-triBelow)
}

func (l *student) Set(logDF float64) {
	l.df = math.Exp(logDF)
	l.constant, l.first, l.second = StudentConstant(l.df)
}

// logs writes ln(1 + z^2/df).
func (l *student) logs(dst, z []float64) {
	vec.Mul(dst, z, z)
	vec.Affine(dst, 1/l.df, dst, 1)
	vec.Log(dst, dst)
}

func (l *student) AddLogDensity(dst, z []float64) {
	l.logs(z, z)
	vec.Affine(z, -(l.df+1)/2, z, l.constant)
	vec.AddScaled(dst, 1, z)
}

// Differentiate works with r = df/(df + z^2).
func (l *student) Differentiate(d *Derivatives, z []float64, isSecond bool) {
	df, logs, r := l.df, d.QQ, d.ZZ
	l.logs(logs, z)
	vec.Affine(r, -1, logs, 0)
	vec.Exp(r, r)
	vec.Mul(d.Z, z, r)
	vec.Affine(d.Z, -(df+1)/df, d.Z, 0)
	vec.Affine(d.Q, -(df+1)/2, r, l.first+(df+1)/2)
	vec.AddScaled(d.Q, -df/2, logs)
	if !isSecond {
		return
	}
	inverse := 1 / df
	for k, r := range r {
		d.ZZ[k] = (1 + inverse) * r * (1 - 2*r)
		d.ZQ[k] = z[k] * r * r * (1 - z[k]*z[k]) * inverse
		d.QQ[k] = l.second - df/2*logs[k] + (1-r)*(df-(df+1)/2*r)
	}
}

// Approximate takes the mean, given z, of the precision that makes the law a mixture of normals.
func (l *student) Approximate(slope, precision, z []float64) {
	for i, z := range z {
		precision[i] = (l.df + 1) / (l.df + z*z)
		slope[i] = -z * precision[i]
	}
}

func (*student) IsLogConcave() bool { return false }

func (l *student) Draw(rng *rand.Rand) float64 {
	return rng.NormFloat64() / math.Sqrt(variate.Gamma(rng, l.df/2, l.df/2))
}
