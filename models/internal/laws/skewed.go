package laws

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// skewed has g = ln rate + rate z + rate^2/2 + ln Phi(x), for x = -z - rate.
type skewed struct {
	logRate, rate float64
	scratch       []float64
}

// Skewed returns a standard normal less an exponential, which is what noise and transient
// inefficiency add up to. Its parameter is the log of the exponential's rate.
func Skewed() Noise { return new(skewed) }

func (l *skewed) Set(logRate float64) { l.logRate, l.rate = logRate, math.Exp(logRate) }

func (l *skewed) AddLogDensity(dst, z []float64) {
	l.scratch = slices.Grow(l.scratch[:0], len(z))[:len(z)]
	vec.AddScaled(dst, l.rate, z)
	vec.Affine(z, -1, z, -l.rate)
	vec.LogNormalCDF(z, l.scratch, z)
	vec.Affine(z, 1, z, l.logRate+l.rate*l.rate/2)
	vec.AddScaled(dst, 1, z)
}

// cut writes phi(x)/Phi(x), and that plus x, which is the exponential's mean given z.
func (l *skewed) cut(mills, mean, z []float64) {
	vec.Affine(mean, -1, z, -l.rate)
	vec.LogNormalCDF(mean, mills, mean)
	vec.Affine(mean, -1, z, -l.rate)
	vec.AddScaled(mean, 1, mills)
}

func (l *skewed) Differentiate(d *Derivatives, z []float64, isSecond bool) {
	mills, mean := d.Z, d.Q
	l.cut(mills, mean, z)
	for k := 0; isSecond && k < len(z); k++ {
		d.ZZ[k] = -mills[k] * mean[k]
		d.ZQ[k] = l.rate * (1 + d.ZZ[k])
		d.QQ[k] = l.rate * (d.ZQ[k] - mean[k])
	}
	vec.Affine(d.Z, -1, mills, l.rate)
	vec.Affine(d.Q, -l.rate, mean, 1)
}

func (l *skewed) Approximate(slope, precision, z []float64) {
	l.cut(slope, precision, z)
	for i, mills := range slope {
		// The floor bounds a step taken from the exponential's side, where g is straight.
		slope[i], precision[i] = l.rate-mills, max(mills*precision[i], min(l.rate*l.rate, 1)/4)
	}
}

func (*skewed) IsLogConcave() bool { return true }

func (l *skewed) Draw(rng *rand.Rand) float64 { return rng.NormFloat64() - rng.ExpFloat64()/l.rate }
