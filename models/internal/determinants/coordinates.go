package determinants

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/sampler"
)

// Coordinates is a chain's map from unbounded coordinates to g.
type Coordinates struct {
	equation *Equation
	mapped   []sampler.Mapped
}

// NewCoordinates returns a workspace for the equation.
func (e *Equation) NewCoordinates() *Coordinates {
	return &Coordinates{equation: e, mapped: make([]sampler.Mapped, e.Size())}
}

// Pack writes the coordinates of g to x.
func (c *Coordinates) Pack(x, g []float64) {
	for j, bounds := range c.equation.bounds {
		x[j] = bounds.Coordinate(g[j])
	}
}

// Unpack writes g at x, and returns the log Jacobian.
func (c *Coordinates) Unpack(g, x []float64) (logJacobian float64) {
	for j, bounds := range c.equation.bounds {
		c.mapped[j] = bounds.Map(x[j])
		g[j] = c.mapped[j].Value
		logJacobian += c.mapped[j].LogSlope
	}
	return logJacobian
}

// Level returns the median u at the mean location.
//
// The data pin down the frontier's intercept less the usual u far better than
// either, along a ridge that is curved in gamma. The models take that difference
// as their coordinate, which straightens the ridge and has a Jacobian of 1.
func (e *Equation) Level(g []float64) float64 {
	level, _ := e.levelAt(vec.Dot(g, e.means))
	return level
}

// levelAt also returns the derivative of its logarithm.
func (e *Equation) levelAt(location float64) (level, logSlope float64) {
	switch power := e.Transform.Power; e.Transform.Kind {
	case transform.BoxCox:
		// This leaves out the truncation. A softplus keeps u^power above 0, or under a negative power u below e.
		const softness = 0.1
		bounds := sampler.Interval{Upper: math.Inf(1), Unit: softness}
		if power < 0 {
			bounds.Lower, bounds.Unit = math.Exp(power), -softness*math.Expm1(power)
		}
		base := bounds.Map((1 + power*location - bounds.Lower) / bounds.Unit)
		return math.Pow(base.Value, 1/power), base.Slope / bounds.Unit / max(base.Value, math.SmallestNonzeroFloat64)
	case transform.Exponential, transform.HalfNormal:
		return 0.7 * math.Exp(location), 1
	case transform.Log:
	}
	return math.Exp(location), 1
}

// PullBack turns the gradient by g, at the last Unpack, into that by x, with the
// Jacobian's own. byLogLevel is the derivative by the logarithm of Level.
func (c *Coordinates) PullBack(gradient []float64, byLogLevel float64) {
	if e := c.equation; e.Transform.Kind == transform.BoxCox {
		location := 0.0
		for j, mapped := range c.mapped {
			location += mapped.Value * e.means[j]
		}
		_, logSlope := e.levelAt(location)
		byLogLevel *= logSlope
	}
	for j, mapped := range c.mapped {
		gradient[j] = (gradient[j]+byLogLevel*c.equation.means[j])*mapped.Slope + mapped.Bend
	}
}
