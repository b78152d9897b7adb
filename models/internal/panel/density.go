package panel

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/setup"
)

// LogPrior returns the log density of each proper prior.
func (m *Model) LogPrior(draw []float64) []models.Statistic {
	at, set := m.layout, &m.priors.Set
	parts := setup.LogPriors(m.priors, draw[:at.gamma], draw[at.gamma:at.noisePrecision])
	parts = append(parts, models.Statistic{Name: "noise_precision", Value: set.NoisePrecision.LogDensity(draw[at.noisePrecision])})
	if set.Lambda != nil {
		parts = append(parts, models.Statistic{Name: "lambda", Value: m.priors.LogLambda(draw[at.lambda])})
	}
	if set.LambdaPrecision != nil {
		parts = append(parts, models.Statistic{Name: "lambda_precision", Value: m.priors.LogLambda(draw[at.lambda])})
	}
	if m.transient {
		parts = append(parts, models.Statistic{Name: "delta", Value: set.Delta.LogDensity(draw[at.delta])})
	}
	return parts
}

// DrawPrior returns a draw from the priors.
func (m *Model) DrawPrior(rng *rand.Rand) []float64 {
	at := m.layout
	draw := make([]float64, at.meanEfficiency+1)
	m.priors.Beta.Draw(rng, draw[:at.gamma])
	m.priors.DrawGamma(rng, draw[at.gamma:at.noisePrecision])
	draw[at.noisePrecision] = m.priors.Set.NoisePrecision.Draw(rng)
	lambda := m.priors.DrawLambda(rng)
	if at.lambda >= 0 {
		draw[at.lambda] = lambda
	}
	if m.transient {
		draw[at.delta] = m.priors.Set.Delta.Draw(rng)
	}
	for _, u := range m.drawPermanent(rng, m.equation.G(draw[at.gamma:]), lambda) {
		draw[at.meanEfficiency] += math.Exp(-u) / float64(len(m.Firms))
	}
	return draw
}

// PriorInefficiency implements models.PriorPredictor.
func (m *Model) PriorInefficiency(rng *rand.Rand, draws int) (u models.Latent) {
	for s := range draws {
		location := m.equation.PriorLocation(rng)
		u.Permanent = append(u.Permanent, m.settings.Transform.Quantile(setup.Score(s, draws), location, m.priors.DrawLambda(rng)))
		if m.transient {
			u.Transient = append(u.Transient, rng.ExpFloat64()/m.priors.Set.Delta.Draw(rng))
		}
	}
	return u
}

func (m *Model) drawPermanent(rng *rand.Rand, g []float64, lambda float64) []float64 {
	locations, u := make([]float64, len(m.Firms)), make([]float64, len(m.Firms))
	m.equation.Locate(locations, 0, g)
	for unit, firm := range m.Firms {
		u[firm] = m.settings.Transform.Quantile(rng.NormFloat64(), locations[unit], lambda)
	}
	return u
}

// Simulate draws outcomes from equation 2.1 or 3.1.
func (m *Model) Simulate(draw []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	p, sample := m.fromDraw(draw), *m.sample
	latent := models.Latent{Permanent: m.drawPermanent(rng, p.G, p.Lambda)}
	outcome := sample.Frontier.Times(draw)
	for row, firm := range sample.Firm {
		inefficiency := latent.Permanent[firm]
		if m.transient {
			latent.Transient = append(latent.Transient, rng.ExpFloat64()/p.Delta)
			inefficiency += latent.Transient[row]
		}
		outcome[row] += rng.NormFloat64()/math.Sqrt(p.NoisePrecision) - sample.Sign()*inefficiency
	}
	sample.Outcome.Values = outcome
	return &sample, latent, nil
}
