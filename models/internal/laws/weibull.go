package laws

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// weibull has the density shape t^(shape - 1) exp(-t^shape) (Tsionas 2007).
type weibull struct{ powerGamma }

func (l *weibull) Set(logShape float64) { l.powerGamma = newPowerGamma(1, math.Exp(logShape), 1) }

func (l *weibull) Differentiate(first, second, h, _ []float64) {
	vec.Affine(first, l.power, h, 0)
	vec.Exp(second, first)
	for k, x := range first {
		y := second[k]
		first[k], second[k] = 1+x*(1-y), x*(1-y-x*y)
	}
}
