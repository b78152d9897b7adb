package frontier

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// coordinates take a chain's position x to the search's theta, less Omega and with rho itself.
// The data tell the residuals' mean and variance far better than how u and the noise share
// them, so theta's posterior is a curved ridge. That of x is nearly straight. It has
//
//	for the frontier's constant     the constant less E[u]
//	for ln sigma_u^2's constant     ln var(u), or for one t a row the logit of its share of the total
//	for ln sigma_v^2's constant     for one t a row, the log of that total
//
// All of this keeps volume, so the only Jacobian is rho's.
type coordinates struct {
	*data
	// interval has rho's bounds, which a prior may have narrowed.
	interval *Lag

	// These are at the last position.
	t                 moments
	shaped            shapedMoments
	share, sd         float64
	rhoSlope, rhoBend float64
}

func (c *coordinates) sharesVariance() bool { return c.groups == nil && c.noise.hasConst }

// setLaw finds the moments of t at the means of mu's terms, and returns what ln var(u) adds to ln sigma_u^2 there.
func (c *coordinates) setLaw(x []float64) float64 {
	switch {
	case c.distribution == Exponential:
		c.t = moments{mean: 1, variance: 1}
	case !c.distribution.isClosed():
		c.t = c.shaped.at(c.data, x)
	case c.mean.hasConst:
		c.t = cutNormal(x[c.mean.first], special.InverseMills(x[c.mean.first]))
	default:
		c.t = cutNormal(0, math.Sqrt2/math.SqrtPi)
	}
	// The terms are orthonormal. Were they normal too, this would be exact for E[u].
	slopes := c.inefficiency.varying().of(x)
	return math.Log(c.t.variance) + floats.Dot(slopes, slopes)/4
}

func (c *coordinates) meanU() float64 { return c.sd * c.t.mean / math.Sqrt(c.t.variance) }

// toTheta returns the log Jacobian.
func (c *coordinates) toTheta(theta, x []float64) (logJacobian float64) {
	copy(theta, x)
	if u, v := c.inefficiency.first, c.noise.first; c.inefficiency.hasConst {
		if c.sharesVariance() {
			theta[v] -= max(x[u], 0) + math.Log1p(math.Exp(-math.Abs(x[u])))
			theta[u] += theta[v]
			c.share = 1 / (1 + math.Exp(-x[u]))
		}
		c.sd = math.Exp(theta[u] / 2)
		theta[u] -= c.setLaw(x)
		if c.frontier.hasConst {
			theta[0] += c.meanU()
		}
	}
	if c.lag == nil {
		return 0
	}
	theta[c.rhoAt()], c.rhoSlope, c.rhoBend = c.interval.rho(x[c.rhoAt()])
	return math.Log(c.rhoSlope)
}

// fromTheta is the inverse, in place.
func (c *coordinates) fromTheta(x []float64) {
	if u, v := c.inefficiency.first, c.noise.first; c.inefficiency.hasConst {
		x[u] += c.setLaw(x)
		c.sd = math.Exp(x[u] / 2)
		if c.frontier.hasConst {
			x[0] -= c.meanU()
		}
		if c.sharesVariance() {
			x[u], x[v] = x[u]-x[v], floats.LogSumExp([]float64{x[u], x[v]})
		}
	}
	if c.lag != nil {
		margin := 1e-9 * (c.interval.Upper - c.interval.Lower)
		x[c.rhoAt()] = c.interval.theta(min(max(x[c.rhoAt()], c.interval.Lower+margin), c.interval.Upper-margin))
	}
}

// pull turns a gradient by theta into that by the last position x, in place.
func (c *coordinates) pull(gradient, x []float64) {
	if c.lag != nil {
		gradient[c.rhoAt()] *= c.rhoSlope
	}
	if !c.inefficiency.hasConst {
		return
	}
	u, v, byMean := c.inefficiency.first, c.noise.first, 0.0
	if c.frontier.hasConst {
		byMean = gradient[0] * c.meanU()
	}
	slopes := c.inefficiency.varying()
	floats.AddScaled(slopes.of(gradient), -gradient[u]/2, slopes.of(x))
	if t := c.t; c.mean.hasConst {
		gradient[c.mean.first] += byMean*t.variance/t.mean - (gradient[u]+byMean/2)*t.third/t.variance
	}
	if c.shape.hasConst {
		gradient[c.shape.first] += byMean*c.shaped.meanSlope - (gradient[u]+byMean/2)*c.shaped.varianceSlope
	}
	gradient[u] += byMean / 2
	if c.sharesVariance() {
		gradient[v] += gradient[u]
		gradient[u] -= c.share * gradient[v]
	}
}
