package ml

import (
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/full"
)

// FullOptions are the config keys of the same names. A zero field takes its default.
type FullOptions struct {
	// Transform is "log", "box-cox", "exponential" or "half-normal".
	Transform string
	// Power is the Box-Cox transform's.
	Power float64
	// Uncorrelated lists any of "noise:u", "u:endogenous" and "noise:endogenous".
	Uncorrelated []string
	// SimulationDraws replaces quadrature by that many quasi-random draws of each row's u.
	SimulationDraws int

	// SE is "hessian", "robust", "cluster" or "bootstrap".
	SE string
	// Replicates counts the bootstrap's samples. Seed and Name fix them, and the draws.
	Replicates int
	Seed       int64
	Name       string

	// Restrictions are linear hypotheses to test, such as "beta[x1] + beta[x2] = 1".
	Restrictions []string
	// Start gives start values for any of beta, gamma, pi and cov, by name.
	Start         map[string]float64
	MaxIterations int
}

// Full returns the model of package full, fitted by maximum likelihood as in
// section 4.2 of Griffiths and Hajargasht (2016). docs/ml-full.md describes it.
func Full(sample *models.Sample, options FullOptions) (models.Estimator, error) {
	return full.NewML(sample, full.MLOptions(options))
}
