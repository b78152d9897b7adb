// Package setup holds the checks and warnings that every Bayesian model makes.
package setup

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/prior"
)

// Settings are checked Options.
type Settings struct {
	Transform transform.Transform
	// Paper holds a chain to the paper's plain Gibbs sweep.
	Paper bool
}

// Check refuses a sample or options that no Bayesian model can take.
func Check(sample *models.Sample, options models.Options) (Settings, error) {
	if err := sample.Validate(); err != nil {
		return Settings{}, err
	}
	if sample.Weights != nil {
		return Settings{}, problem.InKey("weights", "the Bayesian models take no weights; remove the key")
	}
	if terms := len(sample.Frontier); terms == 0 || sample.Rows() <= terms {
		return Settings{}, problem.InKey("frontier", "%d rows cannot fit %d terms; it needs at least one term, and more rows than terms", sample.Rows(), terms)
	}
	if options.Sampler != "" && options.Sampler != "tuned" && options.Sampler != "paper" {
		return Settings{}, problem.InKey("sampler", `there is no sampler %q; choose "tuned" or "paper"`, options.Sampler)
	}
	t, err := transform.Parse(options.Transform, options.Power)
	return Settings{Transform: t, Paper: options.Sampler == "paper"}, err
}

// Spread returns the root mean square of residuals, kept above zero.
func Spread(residuals []float64) float64 {
	return max(math.Sqrt(vec.Dot(residuals, residuals)/float64(len(residuals))), 1e-8)
}

// StartTheta disperses coefficients about least squares, by about three standard errors.
func StartTheta(rng *rand.Rand, theta, residuals []float64) {
	sd := 3 * Spread(residuals) / math.Sqrt(float64(len(residuals)))
	for j := range theta {
		theta[j] = sd * rng.NormFloat64()
	}
}

// StartLogU draws a start for ln u, away from where the likelihood overflows.
func StartLogU(rng *rand.Rand, t transform.Transform, location, lambda float64) float64 {
	return math.Log(min(max(t.Quantile(rng.NormFloat64(), location, lambda), 1e-12), 1e3))
}

// SettlingSteps is how many slice steps bring each u from StartLogU to its conditional.
const SettlingSteps = 20

// CheckDraw refuses a draw at which the model cannot start a chain.
func CheckDraw(model models.Bayesian, draw []float64) error {
	parameters := model.Parameters()
	if len(draw) != len(parameters) {
		return fmt.Errorf("the draw has %d values, but the model has %d parameters", len(draw), len(parameters))
	}
	for j, value := range draw {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("the draw has %v for %s", value, parameters[j].Name)
		}
	}
	for _, prior := range model.LogPrior(draw) {
		if !(prior.Value > math.Inf(-1)) {
			return fmt.Errorf("the prior %s rules the draw out", prior.Name)
		}
	}
	return nil
}

// Score returns the middle of one of n equally likely strata of the standard normal.
// A score from each has less Monte Carlo error than n draws.
func Score(stratum, n int) float64 {
	return special.NormalQuantile((float64(stratum) + 0.5) / float64(n))
}

// LogPriors returns the log densities of the priors on beta and gamma that are proper.
func LogPriors(priors *prior.Resolved, beta, gamma []float64) (parts []models.Statistic) {
	if !priors.Beta.Flat {
		parts = append(parts, models.Statistic{Name: "beta", Value: priors.Beta.LogDensity(beta)})
	}
	if priors.Set.Rate == nil || len(gamma) > 1 {
		parts = append(parts, models.Statistic{Name: "gamma", Value: priors.Gamma.LogDensity(gamma)})
	}
	if priors.Set.Rate != nil {
		parts = append(parts, models.Statistic{Name: "rate", Value: priors.LogRate(gamma)})
	}
	return parts
}
