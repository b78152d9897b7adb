// Package laws holds the laws of inefficiency and of noise that package quadrature
// integrates, one to a file. Each is standard: u is sigma_u t, and the noise is
// sigma_v z. A law has at most one parameter, which has no bounds.
//
// A value of either interface keeps its parameter, so it serves one goroutine.
package laws

import (
	"maps"
	"math/rand/v2"
	"slices"
)

// Inefficiency is a law of t > 0. It is written for h = ln t, whose density is
// finite even where that of t is not.
type Inefficiency interface {
	// Set gives the parameter: the log of the shape, or a location.
	Set(parameter float64)
	// LogDensity writes that of h to dst.
	LogDensity(dst, h, t []float64)
	// Differentiate writes the first two derivatives of LogDensity by the parameter.
	Differentiate(first, second, h, t []float64)
	// Bend returns its first two derivatives by h. They only place the nodes.
	Bend(h, t float64) (first, second float64)
	// Bulk returns the h of highest density, between two with about exp(-30) of the mass beyond them.
	Bulk() (low, mode, high float64)
	// Moments returns those of t.
	Moments() (mean, variance float64)
	Draw(rng *rand.Rand) float64
}

// A Family is one value of the distribution key.
type Family struct {
	New func() Inefficiency
	// Shape is what a search starts that parameter at, or 0 for a law without it.
	Shape float64
	// Meaning says what the shape is.
	Meaning string
}

var families = map[string]Family{
	"half-normal":      {New: newHalfNormal},
	"exponential":      {New: newExponential},
	"rayleigh":         {New: newRayleigh},
	"truncated-normal": {New: func() Inefficiency { return new(truncatedNormal) }},
	"gamma":            {New: func() Inefficiency { return new(gamma) }, Shape: 1, Meaning: "is the gamma law's, 1 for the exponential"},
	"weibull":          {New: func() Inefficiency { return new(weibull) }, Shape: 1.2, Meaning: "is the Weibull law's, 1 for the exponential"},
	"lognormal":        {New: func() Inefficiency { return new(lognormal) }, Shape: 0.6, Meaning: "is the sd of ln u"},
}

// Names lists the families.
func Names() []string { return slices.Sorted(maps.Keys(families)) }

// Find returns the family that has one of the Names.
func Find(name string) Family { return families[name] }

// Noise is a law of z, whose log density is called g.
type Noise interface {
	Set(parameter float64)
	// AddLogDensity adds g to dst, and spoils z.
	AddLogDensity(dst, z []float64)
	// Differentiate fills in d, whose slices are as long as z. Unless isSecond, it may leave out the second derivatives.
	Differentiate(d *Derivatives, z []float64, isSecond bool)
	// Approximate writes the slope of g, and the precision of a normal that stands in for the law near each z.
	Approximate(slope, precision, z []float64)
	// IsLogConcave is false where a row far from the others can make a mode of its own.
	IsLogConcave() bool
	Draw(rng *rand.Rand) float64
}

// Derivatives are those of g by z and by the parameter, q.
type Derivatives struct{ Z, Q, ZZ, ZQ, QQ []float64 }

// fixed is part of a law that has no parameter.
type fixed struct{}

func (fixed) Set(float64) {}

func (fixed) Differentiate(first, second, _, _ []float64) {
	clear(first)
	clear(second)
}

// drop is how far the log density falls between the mode and the ends of the Bulk.
const drop = 30
