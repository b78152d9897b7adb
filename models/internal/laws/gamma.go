package laws

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// gamma has the density t^(shape - 1) exp(-t)/Gamma(shape) (Greene 1990).
type gamma struct {
	powerGamma
	digamma, trigamma float64
}

func (l *gamma) Set(logShape float64) {
	l.powerGamma = newPowerGamma(math.Exp(logShape), 1, 1)
	l.digamma, l.trigamma = special.Polygamma(l.shape)
}

func (l *gamma) Differentiate(first, second, h, _ []float64) {
	vec.Affine(first, l.shape, h, -l.shape*l.digamma)
	vec.Affine(second, 1, first, -l.shape*l.shape*l.trigamma)
}
