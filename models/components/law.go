package components

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
)

// A law is that of t, where a part of inefficiency is its scale times t.
type law string

const (
	halfNormal  law = "half-normal"
	exponential law = "exponential"
)

func (l law) moments() (mean, variance float64) {
	if l == exponential {
		return 1, 1
	}
	return math.Sqrt2 / math.SqrtPi, 1 - 2/math.Pi
}

// efficiency returns E[exp(-scale t)].
func (l law) efficiency(scale float64) float64 {
	if l == exponential {
		return 1 / (1 + scale)
	}
	return special.Erfcx(scale / math.Sqrt2)
}

func (l law) quantile(p float64) float64 {
	if l == exponential {
		return -math.Log1p(-p)
	}
	return special.NormalQuantile((1 + p) / 2)
}

func (l law) draw(rng *rand.Rand) float64 {
	if l == exponential {
		return rng.ExpFloat64()
	}
	return math.Abs(rng.NormFloat64())
}

// A cut is the law of b t given x = N(0, a^2) - b t. That is N(offset - slope x, sd^2)
// cut below at 0, and a single point where a or b is 0.
type cut struct{ offset, slope, sd float64 }

func (l law) given(a, b float64) cut {
	switch {
	case b == 0:
		return cut{}
	case l == exponential:
		return cut{-a * a / b, 1, a}
	}
	share := b * b / (a*a + b*b)
	return cut{0, share, a * math.Sqrt(share)}
}

func (c cut) draw(rng *rand.Rand, x float64) float64 {
	if mean := c.offset - c.slope*x; c.sd > 0 {
		return variate.TruncatedNormal(rng, mean, c.sd, 0, math.Inf(1))
	}
	return max(0, -c.slope*x)
}
