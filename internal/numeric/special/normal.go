package special

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// LogSqrt2Pi is the log of the standard normal density's divisor.
const LogSqrt2Pi = 0.918938533204672741780329736405617639861

const (
	invSqrt2       = 1 / math.Sqrt2
	invSqrt2Pi     = 1 / (math.Sqrt2 * math.SqrtPi)
	smallestNormal = 0x1p-1022
)

// NormalPDF returns the standard normal density phi(x).
func NormalPDF(x float64) float64 { return invSqrt2Pi * expSquare(x, -0.5) }

// LogNormalPDF returns ln phi(x).
func LogNormalPDF(x float64) float64 { return -0.5*x*x - LogSqrt2Pi }

// NormalCDF returns Phi(x). NormalCDF(-x) is the accurate upper tail.
func NormalCDF(x float64) float64 {
	if x > 0 {
		return 1 - upperTail(x)
	}
	return upperTail(-x)
}

// NormalCDFAndPDF returns Phi(x) and phi(x), for the cost of one.
func NormalCDFAndPDF(x float64) (cdf, density float64) {
	gauss := expSquare(x, -0.5)
	if cdf = 0.5 * erfcxPositive(math.Abs(x)*invSqrt2) * gauss; x > 0 {
		cdf = 1 - cdf
	}
	return cdf, invSqrt2Pi * gauss
}

func upperTail(x float64) float64 { return 0.5 * erfcxPositive(x*invSqrt2) * expSquare(x, -0.5) }

// LogNormalCDF returns ln Phi(x).
func LogNormalCDF(x float64) float64 {
	if x > 0 {
		return math.Log1p(-upperTail(x))
	}
	return math.Log(0.5*erfcxPositive(-x*invSqrt2)) - 0.5*x*x
}

// LogNormalMass returns ln(Phi(upper) - Phi(lower)), for lower <= upper.
func LogNormalMass(lower, upper float64) float64 {
	width, middle := upper-lower, 0.5*(lower+upper)
	switch {
	case width*(1+math.Abs(middle)) < 1e-3:
		// The difference would cancel, so integrate the density's own series.
		return Log(width) + LogNormalPDF(middle) + width*width*(middle*middle-1)/24
	case lower > 0:
		return LogNormalMass(-upper, -lower)
	case upper > 0:
		return math.Log1p(-upperTail(upper) - upperTail(-lower))
	}
	logUpper := LogNormalCDF(upper)
	if math.IsInf(logUpper, -1) {
		return logUpper
	}
	return logUpper + Log1mExp(LogNormalCDF(lower)-logUpper)
}

// NormalQuantile returns the x with Phi(x) = p, and NaN outside [0, 1].
func NormalQuantile(p float64) float64 {
	switch {
	case !(p >= 0 && p <= 1):
		return math.NaN()
	case p < smallestNormal:
		return NormalQuantileOfLog(Log(p))
	}
	return mathext.NormalQuantile(p)
}

// NormalQuantileOfLog is the inverse of LogNormalCDF.
func NormalQuantileOfLog(logP float64) float64 {
	switch {
	case logP > -math.Ln2:
		return -NormalQuantile(-math.Expm1(logP))
	case logP > -700:
		return mathext.NormalQuantile(math.Exp(logP))
	case logP < -1e20:
		return -math.Sqrt2 * math.Sqrt(-logP)
	}
	// Newton's method, from the solution of Phi(x) = phi(x)/|x|.
	x := -math.Sqrt(-2*logP - math.Log(-4*math.Pi*logP))
	for range 2 {
		x -= (LogNormalCDF(x) - logP) / InverseMills(x)
	}
	return x
}

// Log is math.Log, but right for subnormal numbers on amd64 too.
func Log(x float64) float64 {
	if x < smallestNormal {
		return math.Log(x*0x1p54) - 54*math.Ln2
	}
	return math.Log(x)
}

// Log1mExp returns ln(1 - exp(x)), for x <= 0.
func Log1mExp(x float64) float64 {
	if x > -math.Ln2 {
		return Log(-math.Expm1(x))
	}
	return math.Log1p(-math.Exp(x))
}
