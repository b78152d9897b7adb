package laws

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// powerGamma is the law under which y = rate t^power is Gamma(shape, 1), as five of
// the laws are. The density of h is power y^shape exp(-y)/Gamma(shape).
type powerGamma struct {
	shape, power, rate float64
	constant           float64
	low, mode, high    float64
}

func newPowerGamma(shape, power, rate float64) powerGamma {
	logGamma, _ := math.Lgamma(shape)
	mode, reach := math.Log(shape/rate)/power, drop/shape+math.Sqrt(2*drop/shape)
	return powerGamma{
		shape: shape, power: power, rate: rate, constant: math.Log(power) + shape*math.Log(rate) - logGamma,
		low: mode - reach/power, mode: mode, high: mode + math.Log1p(reach)/power,
	}
}

func (l *powerGamma) LogDensity(dst, h, t []float64) {
	switch l.power {
	case 1:
		copy(dst, t)
	case 2:
		vec.Mul(dst, t, t)
	default:
		vec.Affine(dst, l.power, h, 0)
		vec.Exp(dst, dst)
	}
	vec.Affine(dst, -l.rate, dst, l.constant)
	vec.AddScaled(dst, l.shape*l.power, h)
}

func (l *powerGamma) Bend(h, _ float64) (first, second float64) {
	y := l.rate * math.Exp(min(l.power*h, 300))
	return l.power * (l.shape - y), -l.power * l.power * y
}

func (l *powerGamma) Bulk() (low, mode, high float64) { return l.low, l.mode, l.high }

func (l *powerGamma) Moments() (mean, variance float64) {
	moment := func(order float64) float64 {
		above, _ := math.Lgamma(l.shape + order/l.power)
		below, _ := math.Lgamma(l.shape)
		return math.Exp(above - below - order/l.power*math.Log(l.rate))
	}
	mean = moment(1)
	return mean, moment(2) - mean*mean
}

func (l *powerGamma) Draw(rng *rand.Rand) float64 {
	return math.Pow(variate.Gamma(rng, l.shape, l.rate), 1/l.power)
}

// A fixedGamma is a powerGamma with no parameter.
type fixedGamma struct {
	powerGamma
	fixed
}

// newHalfNormal has the density 2 phi(t).
func newHalfNormal() Inefficiency { return &fixedGamma{powerGamma: newPowerGamma(0.5, 2, 0.5)} }

// newExponential has the density exp(-t).
func newExponential() Inefficiency { return &fixedGamma{powerGamma: newPowerGamma(1, 1, 1)} }

// newRayleigh has the density t exp(-t^2/2).
func newRayleigh() Inefficiency { return &fixedGamma{powerGamma: newPowerGamma(1, 2, 0.5)} }
