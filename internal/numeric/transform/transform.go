// Package transform holds the distributions of inefficiency u, for priors and
// models alike. Each has a location m = z'gamma and a spread lambda:
//
//	log          ln u ~ N(m, lambda^2)
//	box-cox      (u^p - 1)/p ~ N(m, lambda^2), truncated to the values it can take
//	exponential  u = exp(m) times a standard exponential
//	half-normal  u = exp(m) times a standard half-normal
//
// The last two ignore the lambda that they are passed.
package transform

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// A Kind is one value of a model's transform key.
type Kind int

// The kinds of transform.
const (
	Log Kind = iota
	BoxCox
	Exponential
	HalfNormal
)

var names = []string{Log: "log", BoxCox: "box-cox", Exponential: "exponential", HalfNormal: "half-normal"}

// String returns the kind as the config spells it.
func (k Kind) String() string { return names[k] }

// A Transform is a distribution of inefficiency. The zero value is the log.
type Transform struct {
	Kind Kind
	// Power is not zero under BoxCox, and zero otherwise.
	Power float64
}

// Parse reads a model's transform and power keys.
func Parse(name string, power float64) (Transform, error) {
	kind := Log
	if name != "" {
		kind = Kind(slices.Index(names, name))
	}
	switch {
	case kind < 0:
		return Transform{}, problem.InKey("transform", "there is no transform %q; choose one of %s", name, strings.Join(names, ", "))
	case math.IsNaN(power) || math.IsInf(power, 0):
		return Transform{}, problem.InKey("power", "%v is not a power; give a finite number, such as 0.5", power)
	case power == 0 && kind == BoxCox:
		return Transform{Kind: Log}, nil
	case power != 0 && kind != BoxCox:
		return Transform{}, problem.InKey("power", "the %s transform has no power; remove it, or set transform = \"box-cox\"", kind)
	}
	return Transform{Kind: kind, Power: power}, nil
}

func (t Transform) String() string {
	if t.Kind == BoxCox {
		return fmt.Sprintf("box-cox with power %g", t.Power)
	}
	return t.Kind.String()
}

// HasLambda reports whether lambda is a parameter. Elsewhere it is fixed at 1.
func (t Transform) HasLambda() bool { return t.Kind == Log || t.Kind == BoxCox }

// H returns u on the scale of the location: the Box-Cox transform, and ln u
// for every other kind. H(u) is normal only where HasLambda.
func (t Transform) H(u float64) float64 {
	if t.Kind == BoxCox {
		return math.Expm1(t.Power*special.Log(u)) / t.Power
	}
	return special.Log(u)
}

// Inverse returns the u with H(u) = h. Beyond the Box-Cox bound it returns the
// limit there: 0 for a positive power and +Inf for a negative one.
func (t Transform) Inverse(h float64) float64 {
	if t.Kind == BoxCox {
		return math.Exp(math.Log1p(max(t.Power*h, -1)) / t.Power)
	}
	return math.Exp(h)
}

// LogMass returns the log of the probability that N(m, lambda^2) gives to the
// values that H can take, which divides the density. Only Box-Cox's is not zero.
func (t Transform) LogMass(m, lambda float64) float64 {
	if t.Kind != BoxCox {
		return 0
	}
	return special.LogNormalCDF(-t.bound(m, lambda))
}

// bound returns how many lambdas m lies outside the range of the Box-Cox
// transform, so it is negative where the truncation is mild.
func (t Transform) bound(m, lambda float64) float64 {
	return -(1 + t.Power*m) / (math.Abs(t.Power) * lambda)
}
