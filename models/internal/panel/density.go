package panel

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/sampler"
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
	if m.student {
		parts = append(parts, models.Statistic{Name: "noise_df", Value: set.NoiseDF.LogDensity(draw[at.noiseDF])})
	}
	return parts
}

// DrawPrior returns a draw from the priors.
func (m *Model) DrawPrior(rng *rand.Rand) []float64 {
	at := m.layout
	draw := make([]float64, at.meanEfficiency+1)
	m.priors.Beta.Draw(rng, draw[:at.gamma])
	m.region.Redraw(rng, draw)
	m.priors.DrawGamma(rng, draw[at.gamma:at.noisePrecision])
	draw[at.noisePrecision] = m.priors.Set.NoisePrecision.Draw(rng)
	lambda := m.priors.DrawLambda(rng)
	if at.lambda >= 0 {
		draw[at.lambda] = lambda
	}
	if m.transient {
		draw[at.delta] = m.priors.Set.Delta.Draw(rng)
	}
	if m.student {
		draw[at.noiseDF] = m.priors.Set.NoiseDF.Draw(rng)
	}
	for _, u := range m.drawPermanent(rng, draw) {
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

// LogLikelihood returns the log density of each firm's outcomes. The grid's fixed nodes
// are faster than Likelihood, but could miss the second mode that Student-t noise can make.
func (m *Model) LogLikelihood(draw []float64) []float64 {
	if m.student {
		return m.bind(m.sample).LogDensities(draw)
	}
	c, pooled := m.spare.Get().(*Chain)
	if !pooled {
		c = m.newChain(sampler.Start{})
	}
	defer m.spare.Put(c)
	c.marginal.at = m.fromDraw(draw)
	c.State.Parameters = c.marginal.at
	firms, units := make([]float64, len(m.Firms)), c.Grid.LogLikelihoods(c.marginal.begin())
	c.likelihood.Rest(&c.marginal.at, Sums{make([]float64, len(draw)), &m.layout}, units)
	for unit, firm := range m.Firms {
		firms[firm] = units[unit]
	}
	return firms
}
