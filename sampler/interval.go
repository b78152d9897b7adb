package sampler

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// An Interval maps an unbounded coordinate to a parameter between two bounds,
// either of which may be infinite.
type Interval struct {
	Lower, Upper float64
	// Unit is a change in the parameter that is of order one in effect.
	Unit float64
}

// A Mapped is a parameter at some coordinate.
type Mapped struct {
	Value, Slope float64
	// LogSlope is ln |Slope| up to a constant, and Bend is its derivative.
	LogSlope, Bend float64
}

// Map uses the normal cdf between two bounds, so that a posterior that reaches a
// bound has a normal tail, and the softplus beside one.
func (i Interval) Map(x float64) Mapped {
	hasLower, hasUpper := !math.IsInf(i.Lower, 0), !math.IsInf(i.Upper, 0)
	switch {
	case hasLower && hasUpper:
		width := i.Upper - i.Lower
		cdf, density := special.NormalCDFAndPDF(x)
		return Mapped{min(i.Lower+width*cdf, i.Upper), width * density, -x * x / 2, -x}
	case hasLower || hasUpper:
		bound, unit := i.oneBound()
		softplus := max(x, 0) + math.Log1p(math.Exp(-math.Abs(x)))
		logistic := math.Exp(x - softplus)
		return Mapped{bound + unit*softplus, unit * logistic, x - softplus, 1 - logistic}
	}
	return Mapped{Value: i.Unit * x, Slope: i.Unit}
}

// Coordinate is the inverse of Map. A value on a bound gets a finite coordinate.
func (i Interval) Coordinate(value float64) float64 {
	const least = 1e-300
	hasLower, hasUpper := !math.IsInf(i.Lower, 0), !math.IsInf(i.Upper, 0)
	switch {
	case hasLower && hasUpper:
		below, above := value-i.Lower, i.Upper-value
		x := special.NormalQuantile(max(min(below, above)/(i.Upper-i.Lower), least))
		return math.Copysign(x, below-above)
	case hasLower || hasUpper:
		bound, unit := i.oneBound()
		softplus := max((value-bound)/unit, least)
		return softplus + math.Log(-math.Expm1(-softplus))
	}
	return value / i.Unit
}

// oneBound returns the finite bound, and the unit signed to point away from it.
func (i Interval) oneBound() (bound, unit float64) {
	if math.IsInf(i.Upper, 0) {
		return i.Lower, i.Unit
	}
	return i.Upper, -i.Unit
}
