// Package frontier is the likelihood of the family of models that
// Karakaplan and Kutlu (2017), Karakaplan (2022), Kutlu, Tran and Tsionas (2020)
// and Tran and Tsionas (2013) are cases of:
//
//	y = rho (W y) + x'beta + c eta'eps + w - s sigma_u t     w ~ N(0, sigma_v^2)
//	q = pi'z + eps                                           eps ~ N(0, Omega)
//
// The logs of both variances are linear in their terms, and c is sigma_v over
// its value when its terms are 0. The rows of a group (one row, or one firm)
// share t, which is N(k, 1) cut below at 0, or exponential with mean 1. Any other
// law of t, and a w that is Student's t, are integrated by package quadrature.
package frontier

import (
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// A Distribution is that of inefficiency.
type Distribution string

// The distributions with a closed form. Package laws has the others.
const (
	HalfNormal      Distribution = "half-normal"
	Exponential     Distribution = "exponential"
	TruncatedNormal Distribution = "truncated-normal"
)

// A Spec is a model, less its Sample. A zero field takes its default.
type Spec struct {
	// Panel gives each firm one t, and not each row.
	Panel bool
	// FirmEffects of a Panel are fixed, or by default none.
	FirmEffects  models.FirmEffects
	Distribution Distribution
	// NoiseDistribution is "normal" or "student-t". AnyLaw allows it and the Distribution to have no closed form.
	NoiseDistribution string
	AnyLaw            bool
	// Scaling makes a truncated normal's mean move in proportion to sigma_u.
	Scaling   bool
	TimeDecay bool
	// DecayFrom is "sample" or "firm".
	DecayFrom string
	Lag       *Lag
	// NoNaive leaves the fit that ignores endogeneity to the caller, and Fit.AddNaive.
	NoNaive bool
	// Bayesian makes errors name the Bayesian kinds.
	Bayesian bool

	maximise.Options
}

func (s Spec) isStudent() bool { return s.NoiseDistribution == quadrature.StudentNoise }

// A Lag is the neighbours' outcome W y, whose coefficient is rho.
type Lag struct {
	// Values is by row of the sample.
	Values []float64
	// Rho lies strictly between Lower and Upper, which are finite.
	Lower, Upper float64
	// Start is rho's first value. One outside the interval is moved inside.
	Start float64
	// LogDeterminant returns ln|I - rho W|, summed over periods, and its first two derivatives.
	LogDeterminant func(rho float64) (value, first, second float64)
}
