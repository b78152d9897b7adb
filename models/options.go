package models

import "github.com/bsfa-go/bsfa/priors"

// Options are what every Bayesian model takes. The zero value gives the defaults,
// and each field means what the config key of its name does.
type Options struct {
	// Transform is "log", "box-cox", "exponential" or "half-normal".
	Transform string
	// Power is the Box-Cox transform's.
	Power float64
	// NoiseDistribution is "normal", or for package mundlak "student-t".
	NoiseDistribution string
	// Sampler is "tuned", or "paper" for the plain Gibbs sweep.
	Sampler string
	Priors  priors.Set
}
