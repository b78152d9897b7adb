package laws

import (
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

type normal struct{}

// Normal returns the standard normal noise, which has no parameter.
func Normal() Noise { return normal{} }

func (normal) Set(float64) {}

func (normal) AddLogDensity(dst, z []float64) {
	vec.Mul(z, z, z)
	vec.Affine(z, -0.5, z, -special.LogSqrt2Pi)
	vec.AddScaled(dst, 1, z)
}

func (normal) Differentiate(d *Derivatives, z []float64, isSecond bool) {
	vec.Affine(d.Z, -1, z, 0)
	clear(d.Q)
	if isSecond {
		vec.Affine(d.ZZ, 0, z, -1)
		clear(d.ZQ)
		clear(d.QQ)
	}
}

func (normal) Approximate(slope, precision, z []float64) {
	for i, z := range z {
		slope[i], precision[i] = -z, 1
	}
}

func (normal) IsLogConcave() bool          { return true }
func (normal) Draw(rng *rand.Rand) float64 { return rng.NormFloat64() }
