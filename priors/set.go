// Package priors holds the families of priors, one to a file, each with its
// density, draws, checks and widening. A Set names the priors of one model, and in
// JSON has the keys of a config's priors table.
package priors

import (
	"fmt"
	"iter"
	"reflect"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A Set is one model's priors. A nil or zero field takes its default.
//
// A field is all that a named prior needs: its type gives the family, its json tag
// the name, and its other tags a usage. Checks, widening and the config follow.
type Set struct {
	Beta  *Normal `json:"beta,omitempty"`
	Gamma *Normal `json:"gamma,omitempty" prior:"centred" improper:"no data rule out zero inefficiency"`
	// Pi covers the reduced forms' coefficients, one equation after another.
	Pi *Normal `json:"pi,omitempty"`

	NoisePrecision *Gamma `json:"noise_precision,omitempty"`
	Delta          *Gamma `json:"delta,omitempty"`
	// At most one of Lambda and LambdaPrecision is given.
	Lambda          *Uniform `json:"lambda,omitempty" prior:"sd"`
	LambdaPrecision *Gamma   `json:"lambda_precision,omitempty"`
	// Rate is Koop and Steel's prior on exp(-gamma's constant) under the
	// exponential transform. Beside it, Gamma covers the slopes alone.
	Rate *Gamma          `json:"rate,omitempty" prior:"rate"`
	Cov  *InverseWishart `json:"cov,omitempty"`

	// MedianEfficiency centres the default priors of inefficiency, so that this is
	// the median of efficiency before any data.
	MedianEfficiency float64 `json:"median_efficiency,omitempty"`

	// Each of these is on the block of parameters of its name.
	Eta               *Normal  `json:"eta,omitempty" prior:"centred"`
	LnSigmaU2         *Normal  `json:"ln_sigma_u2,omitempty" prior:"centred" improper:"no data rule out zero inefficiency"`
	LnSigmaV2         *Normal  `json:"ln_sigma_v2,omitempty" prior:"centred" improper:"no data rule out zero noise"`
	LnSigmaFirm2      *Normal  `json:"ln_sigma_firm2,omitempty" improper:"no data rule out equal firm effects"`
	LnSigmaPermanent2 *Normal  `json:"ln_sigma_permanent2,omitempty" prior:"centred" improper:"no data rule out zero inefficiency"`
	LnSigmaTransient2 *Normal  `json:"ln_sigma_transient2,omitempty" prior:"centred" improper:"no data rule out zero inefficiency"`
	Mu                *Normal  `json:"mu,omitempty" prior:"centred" improper:"no data rule out minus infinity"`
	TimeDecay         *Normal  `json:"time_decay,omitempty" improper:"no data rule out inefficiency in one period alone"`
	Rho               *Uniform `json:"rho,omitempty"`
	NoiseDF           *Gamma   `json:"noise_df,omitempty"`
	Shape             *Gamma   `json:"shape,omitempty"`
}

// A usage is what a field's tags say of the parameter that its prior is on.
type usage struct {
	name string
	// improper is the reason why the prior may not be flat, or "" if it may.
	improper string
	// The tag prior says that a Normal may be "centred", that a Uniform is on an
	// "sd", or that a Gamma is on an exponential distribution's "rate".
	centred, sd, rate bool
}

// A Prior is a *Normal, *Gamma, *Uniform or *InverseWishart.
type Prior interface {
	// Family is the family's name in a config.
	Family() string
	check(usage) error
	widened(u usage, factor float64) Prior
}

// given yields each field of s that holds a prior.
func (s *Set) given(yield func(usage, reflect.Value) bool) {
	for declared, field := range reflect.ValueOf(s).Elem().Fields() {
		if field.Kind() != reflect.Pointer || field.IsNil() {
			continue
		}
		name, _, _ := strings.Cut(declared.Tag.Get("json"), ",")
		on := declared.Tag.Get("prior")
		if !yield(usage{name, declared.Tag.Get("improper"), on == "centred", on == "sd", on == "rate"}, field) {
			return
		}
	}
}

// All yields the priors that are given, under their names in a config.
func (s Set) All() iter.Seq2[string, Prior] {
	return func(yield func(string, Prior) bool) {
		s.given(func(u usage, field reflect.Value) bool { return yield(u.name, field.Interface().(Prior)) })
	}
}

// With returns a copy of the set that has the prior under that name. It panics
// unless the name is that of a prior of this family.
func (s Set) With(name string, prior Prior) Set {
	for declared, field := range reflect.ValueOf(&s).Elem().Fields() {
		if strings.HasPrefix(declared.Tag.Get("json"), name+",") {
			field.Set(reflect.ValueOf(prior))
			return s
		}
	}
	panic("there is no prior called " + name)
}

// Proper names the priors that are given and are not flat.
func (s Set) Proper() (names []string) {
	for name, prior := range s.All() {
		if prior.Family() != "flat" {
			names = append(names, name)
		}
	}
	return names
}

// Widen returns a copy of the set in which one of its Proper priors is about factor
// times as wide, bounds included, around the same centre.
func (s Set) Widen(name string, factor float64) Set {
	for u, field := range s.given {
		if u.name == name {
			field.Set(reflect.ValueOf(field.Interface().(Prior).widened(u, factor)))
		}
	}
	return s
}

// Check refuses a set that defines no prior, whatever the data. Lengths are
// checked against the terms when a model is built.
func (s Set) Check() error {
	for u, field := range s.given {
		if err := field.Interface().(Prior).check(u); err != nil {
			return problem.InKey("priors."+u.name, "%v", err)
		}
	}
	switch median := s.MedianEfficiency; {
	case s.Lambda != nil && s.LambdaPrecision != nil:
		return problem.InKey("priors.lambda_precision", "lambda has two priors; keep either lambda or lambda_precision")
	case !(median >= 0 && median < 1):
		return problem.InKey("priors.median_efficiency", "%v is not between 0 and 1; give a share, such as 0.87", median)
	case median != 0 && s.Rate != nil:
		return problem.InKey("priors.median_efficiency", "it and rate both set the level of inefficiency; keep one of them")
	}
	return nil
}

func checkFamily(got, want string) error {
	if got != want {
		return fmt.Errorf("a prior has the family %q in place of %q", got, want)
	}
	return nil
}
