// Package frontier fits, by maximum likelihood, the family of models that
// Karakaplan and Kutlu (2017), Karakaplan (2022), Kutlu, Tran and Tsionas (2020)
// and Tran and Tsionas (2013) are cases of:
//
//	y = rho (W y) + x'beta + c eta'eps + w - s sigma_u t     w ~ N(0, sigma_v^2)
//	q = pi'z + eps                                           eps ~ N(0, Omega)
//
// The logs of both variances are linear in their terms, and c is sigma_v over
// its value when its terms are 0. The rows of a group (one row, or one firm)
// share t, which is N(k, 1) cut below at 0, or exponential with mean 1.
package frontier

import (
	"cmp"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
)

// A Distribution is that of inefficiency.
type Distribution string

// The distributions.
const (
	HalfNormal      Distribution = "half-normal"
	Exponential     Distribution = "exponential"
	TruncatedNormal Distribution = "truncated-normal"
)

// A Method says how the reduced forms are fitted.
type Method string

// The methods. GMM has the estimates of TwoStep, and errors of its own.
const (
	Joint   Method = "joint"
	TwoStep Method = "two-step"
	GMM     Method = "gmm"
)

// SE is a kind of standard error.
type SE string

// The kinds of standard error. After two steps, Hessian means Murphy and
// Topel's, and MurphyTopelHessian their form that uses no scores.
const (
	Hessian            SE = "hessian"
	MurphyTopelHessian SE = "murphy-topel-hessian"
	Robust             SE = "robust"
	Cluster            SE = "cluster"
	Bootstrap          SE = "bootstrap"
)

// A WeightType says what a sample's weights count.
type WeightType string

// The types of weight.
const (
	Frequency WeightType = "frequency"
	Sampling  WeightType = "sampling"
)

const defaultReplicates = 500

// A Spec is a model, less its Sample. A zero field takes its default.
type Spec struct {
	// Panel gives each firm one t, and not each row.
	Panel        bool
	Distribution Distribution
	// Scaling makes a truncated normal's mean move in proportion to sigma_u.
	Scaling   bool
	TimeDecay bool
	// DecayFrom is "sample" or "firm".
	DecayFrom string
	Lag       *Lag
	// NoNaive leaves the fit that ignores endogeneity to the caller, and Fit.AddNaive.
	NoNaive bool

	Method     Method
	SE         SE
	WeightType WeightType
	// Replicates, Seed and Name are the bootstrap's.
	Replicates int
	Seed       int64
	Name       string

	Restrictions  []string
	Start         map[string]float64
	MaxIterations int
}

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

func choose[T ~string](key string, value *T, choices ...T) error {
	if *value = cmp.Or(*value, choices[0]); slices.Contains(choices, *value) {
		return nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	return problem.InKey(key, "%q is not known; %s", *value, suggest.Hint(string(*value), names))
}

// resolve fills in the defaults, and refuses what no sample could mend.
func (s *Spec) resolve() error {
	if s.DecayFrom == "firm" && !s.TimeDecay {
		return problem.InKey("decay_from", "says where time_decay counts from; set time_decay = true, or remove it")
	}
	if err := cmp.Or(
		choose("decay_from", &s.DecayFrom, "sample", "firm"),
		choose("distribution", &s.Distribution, HalfNormal, Exponential, TruncatedNormal),
		choose("method", &s.Method, Joint, TwoStep, GMM),
		choose("se", &s.SE, Hessian, MurphyTopelHessian, Robust, Cluster, Bootstrap),
		choose("weight_type", &s.WeightType, Frequency, Sampling),
	); err != nil {
		return err
	}
	s.Scaling = s.Scaling || s.Panel
	s.Replicates = cmp.Or(s.Replicates, defaultReplicates)
	switch {
	case s.Replicates < 20 || s.Replicates > 100_000:
		return problem.InKey("replicates", "%d is out of range; use from 20 to 100000, such as %d", s.Replicates, defaultReplicates)
	case s.MaxIterations < 0:
		return problem.InKey("max_iterations", "%d is negative; use 1 or more", s.MaxIterations)
	case s.SE == MurphyTopelHessian && s.Method == Joint:
		return problem.InKey("se", `%q corrects a two-step fit; set method = "two-step", or use "hessian"`, s.SE)
	case s.Lag != nil && s.SE != Hessian:
		return problem.InKey("se", `%q takes the rows to be independent, which neighbours are not; use "hessian"`, s.SE)
	}
	return nil
}
