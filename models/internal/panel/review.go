package panel

import (
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
)

var crossSection = models.Warning{Code: "cross_section", Message: "each firm has one row, so only " +
	"functional form separates beta from gamma, and noise from inefficiency. Use a panel, or instruments with kind = \"full\""}

// Review warns where a prior shapes the posterior more than it was likely meant to.
func (m *Model) Review(draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	at, set := m.layout, &m.priors.Set
	var found models.Findings
	found.Warnings = append(found.Warnings, m.priors.Warnings...)
	if !m.sample.IsPanel() {
		found.Warnings = append(found.Warnings, crossSection)
	}
	piled, err := m.equation.Review(func(j int) ([]float64, error) { return draws(at.gamma + j) })
	if err != nil {
		return found, err
	}
	found.Warnings = append(found.Warnings, piled...)
	if set.Lambda != nil {
		lambda, err := draws(at.lambda)
		if err != nil {
			return found, err
		}
		found.Warnings = append(found.Warnings, determinants.AgainstBounds("lambda", "lambda", lambda, set.Lambda.Lower, set.Lambda.Upper)...)
	}
	for _, rate := range []struct {
		name  string
		at    int
		prior *priors.Gamma
	}{{"noise_precision", at.noisePrecision, set.NoisePrecision}, {"delta", at.delta, set.Delta}, {"lambda_precision", at.lambda, set.LambdaPrecision}} {
		if rate.prior == nil {
			continue
		}
		values, err := draws(rate.at)
		if err != nil {
			return found, err
		}
		if rate.at == at.lambda {
			for i, lambda := range values {
				values[i] = 1 / (lambda * lambda)
			}
		}
		found.Warnings = append(found.Warnings, setup.HeldDown(rate.name, values, *rate.prior, "priors."+rate.name+".rate")...)
	}
	if m.student {
		means, err := setup.Means(draws, at.meanEfficiency)
		if err != nil {
			return found, err
		}
		found.Add(quadrature.Discounted(m.sample, m.bind(m.sample).noiseWeights(m.logs(means))))
	}
	return found, nil
}
