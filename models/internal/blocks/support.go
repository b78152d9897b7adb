package blocks

import (
	"math"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// Map returns the parameter at an unbounded coordinate x, with the log Jacobian and its
// derivative. It is exp x if Positive, tanh x for a Correlation, and otherwise x: the
// elements of a Covariance cannot be mapped one by one. A prior's bounds need a sampler.Interval.
func Map(support models.Support, x float64) sampler.Mapped {
	switch support {
	case models.Positive:
		value := math.Exp(x)
		return sampler.Mapped{Value: value, Slope: value, LogSlope: x, Bend: 1}
	case models.Correlation:
		value, logSlope := math.Tanh(x), 2*(math.Ln2-math.Abs(x)-math.Log1p(math.Exp(-2*math.Abs(x))))
		return sampler.Mapped{Value: value, Slope: math.Exp(logSlope), LogSlope: logSlope, Bend: -2 * value}
	case models.Real, models.Covariance:
	}
	return sampler.Mapped{Value: x, Slope: 1}
}

// Coordinate is the inverse of Map.
func Coordinate(support models.Support, value float64) float64 {
	switch support {
	case models.Positive:
		return math.Log(value)
	case models.Correlation:
		return math.Atanh(value)
	case models.Real, models.Covariance:
	}
	return value
}
