package special

import "math"

// Beyond this point the plain formulas for the moments lose digits to cancellation.
const fractionFrom = 4

// InverseMills returns phi(x)/Phi(x), the derivative of LogNormalCDF.
func InverseMills(x float64) float64 {
	if x > 0 {
		gauss := expSquare(x, -0.5)
		return invSqrt2Pi * gauss / (1 - 0.5*erfcxPositive(x*invSqrt2)*gauss)
	}
	return 2 * invSqrt2Pi / erfcxPositive(-x*invSqrt2)
}

// TruncatedMean returns E[Z | Z > x] for a standard normal Z.
func TruncatedMean(x float64) float64 { return InverseMills(-x) }

// TruncatedExcess returns E[Z - x | Z > x]. So N(mu, sd^2) truncated to the
// positive numbers has the mean sd TruncatedExcess(-mu/sd), however low mu is.
func TruncatedExcess(x float64) float64 {
	if x >= fractionFrom {
		return 1 / (x + fractionTail(x))
	}
	return TruncatedMean(x) - x
}

// TruncatedVariance returns Var[Z | Z > x] for a standard normal Z.
func TruncatedVariance(x float64) float64 {
	if x >= fractionFrom {
		tail := fractionTail(x)
		excess := 1 / (x + tail)
		return excess * (tail - excess)
	}
	if math.IsInf(x, -1) {
		return 1
	}
	mean := TruncatedMean(x)
	return 1 - mean*(mean-x)
}

// fractionTail returns 2/(x + 3/(x + ...)), from Laplace's continued fraction
// for the Mills ratio.
func fractionTail(x float64) float64 {
	tail := 0.0
	for n := 12 + int(560/(x*x)); n >= 2; n-- {
		tail = float64(n) / (x + tail)
	}
	return tail
}
