package components

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// densities are those of some x = N(0, a^2) - b t, as columns. A row's residual less its
// firm's level is such an x, and so is the level. Under either law, and without a or b,
//
//	ln f(x) = constant + linear x - quadratic x^2/2 + ln Phi(shift - steepness x)
//
// Without a, x must be negative, and there is no Phi. Nor is there without b.
type densities struct {
	law                law
	hasNoise, hasScale bool

	constant, linear, quadratic, shift, steepness []float64
	// variance is a^2, scale is b, and noiseShare is a^2 quadratic.
	variance, scale, noiseShare []float64

	// A move of the level by delta makes x + sign delta, and Phi's argument base + slope delta.
	sign           float64
	x, base, slope []float64
}

func (f *densities) isSkewed() bool { return f.hasNoise && f.hasScale }

// leastLogRatio keeps an exponential's b above a/10,000, below which (a/b)^2 would swamp every digit.
const leastLogRatio = -18.4

// set takes ln a^2 and ln b^2, either of which may be nil, for n densities. Where both
// have one element, it stands for all.
func (f *densities) set(a *arena, n int, logNoise, logScale []float64) {
	f.hasNoise, f.hasScale = logNoise != nil, logScale != nil
	size := max(len(logNoise), len(logScale))
	zeros := a.zeros(size)
	f.linear, f.quadratic, f.shift, f.steepness, f.variance, f.scale, f.noiseShare = zeros, zeros, zeros, zeros, zeros, zeros, zeros
	if f.isSkewed() && f.law == exponential {
		vec.Raise(logScale, a.affine(1, logNoise, leastLogRatio))
	}
	if f.hasNoise {
		f.variance = a.exp(1, logNoise)
	}
	if f.hasScale {
		f.scale = a.exp(0.5, logScale)
	}
	if f.hasScale && f.law == exponential {
		f.linear, f.constant = a.exp(-0.5, logScale), a.affine(-0.5, logScale, 0)
		if f.hasNoise {
			ratio := a.exp(0.5, a.sum(1, logNoise, -1, logScale))
			f.steepness, f.shift = a.exp(-0.5, logNoise), a.affine(-1, ratio, 0)
			vec.AddScaled(f.constant, 0.5, a.product(ratio, ratio))
		}
	} else {
		f.setNormal(a, logNoise, logScale)
	}
	if size < n {
		for _, column := range [...]*[]float64{&f.constant, &f.linear, &f.quadratic, &f.shift, &f.steepness, &f.variance, &f.scale, &f.noiseShare} {
			*column = a.filled(n, (*column)[0])
		}
	}
}

// setNormal is for a half-normal t, or none.
func (f *densities) setNormal(a *arena, logNoise, logScale []float64) {
	logTotal, level := logNoise, -special.LogSqrt2Pi
	if f.hasScale {
		logTotal, level = logScale, level+math.Ln2
	}
	if size := len(logTotal); f.isSkewed() {
		logTotal, f.quadratic, f.steepness = a.take(size), a.take(size), a.take(size)
		vec.SkewNormal(logTotal, f.quadratic, f.steepness, f.variance, f.scale)
	} else {
		f.quadratic = a.exp(-1, logTotal)
	}
	f.constant, f.noiseShare = a.affine(-0.5, logTotal, level), a.product(f.variance, f.quadratic)
}

// expand sets x, and returns the value and the slope there, by the level, of all of ln f but ln Phi.
func (f *densities) expand(a *arena, x []float64) (value, slope []float64) {
	f.x, f.slope = x, a.affine(-f.sign, f.steepness, 0)
	f.base = a.sum(1, f.shift, -1, a.product(f.steepness, x))
	pull := a.product(f.quadratic, x)
	value = a.affine(1, f.constant, 0)
	vec.AddProduct(value, x, a.sum(1, f.linear, -0.5, pull))
	return value, a.sum(f.sign, f.linear, -f.sign, pull)
}

// expectations are over a firm's level given its data: those of delta, of its
// variance, of Phi's inverse Mills ratio M, and of M delta.
type expectations struct{ delta, variance, mills, millsDelta []float64 }

// scores returns the log likelihood's derivatives by x, ln a^2 and ln b^2. Each is the
// expectation of ln f's own, which is linear in x, x^2, M and M x.
func (f *densities) scores(a *arena, e expectations) (byX, byNoise, byScale []float64) {
	x, millsX := a.sum(1, f.x, f.sign, e.delta), a.product(f.x, e.mills)
	vec.AddScaled(millsX, f.sign, e.millsDelta)
	vec.Mul(millsX, millsX, f.steepness)
	pull := a.product(f.quadratic, x)
	byX = a.sum(1, f.linear, -1, pull)
	vec.AddScaled(byX, -1, a.product(f.steepness, e.mills))

	if f.hasScale && f.law == exponential {
		// byRatio is the derivative by ln (a/b)^2.
		byRatio := a.product(f.shift, a.sum(0.5, f.shift, 0.5, e.mills))
		byScale = a.affine(-1, byRatio, -0.5)
		vec.AddScaled(byScale, -0.5, a.product(f.linear, x))
		return byX, a.sum(1, byRatio, 0.5, millsX), byScale
	}
	// byBoth is the derivative by the two logs together.
	squares := a.product(pull, x)
	vec.AddProduct(squares, f.quadratic, e.variance)
	byBoth := a.sum(0.5, squares, 0.5, millsX)
	vec.Affine(byBoth, 1, byBoth, -0.5)
	byNoise = a.affine(0.5, millsX, 0)
	vec.AddProduct(byNoise, f.noiseShare, byBoth)
	return byX, byNoise, a.sum(1, byBoth, -1, byNoise)
}
