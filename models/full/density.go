package full

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/setup"
)

func (m *model) LogLikelihood(draw []float64) []float64 { return m.own.given(draw).logDensities() }

func (m *model) LogPrior(draw []float64) []models.Statistic {
	parts := setup.LogPriors(m.priors, draw[:m.gammaAt], draw[m.gammaAt:m.piAt])
	if pi := m.priors.Pi; pi != nil && !pi.Flat {
		parts = append(parts, models.Statistic{Name: "pi", Value: pi.LogDensity(draw[m.piAt:m.covAt])})
	}
	phi, at := m.fromDraw(draw).Phi, m.structure.NewMatrices()
	at.Set(phi)
	return append(parts, models.Statistic{Name: "cov", Value: at.LogPrior(phi, &m.covPrior) - at.LogJacobian(phi)})
}

// DrawPrior takes mean_efficiency at the sample's own z, since the prior of pi may be flat.
func (m *model) DrawPrior(rng *rand.Rand) []float64 {
	draw := make([]float64, m.drawSize())
	m.priors.Beta.Draw(rng, draw[:m.gammaAt])
	m.region.Redraw(rng, draw)
	m.priors.DrawGamma(rng, draw[m.gammaAt:m.piAt])
	if m.priors.Pi != nil {
		m.priors.Pi.Draw(rng, draw[m.piAt:m.covAt])
	}
	at := m.structure.NewMatrices()
	at.Draw(rng, make([]float64, m.structure.Size), nil, 0, &m.covPrior)
	m.writeCovariance(draw, at.Covariance)

	locations := make([]float64, m.sample.Rows())
	m.equation.Locate(locations, 0, m.equation.G(draw[m.gammaAt:]))
	shiftSD := math.Sqrt(max(at.Covariance[uError][uError]-1/at.Kappa, 0))
	for _, location := range locations {
		u, _ := m.drawU(rng, location, shiftSD*rng.NormFloat64(), 1/math.Sqrt(at.Kappa))
		draw[len(draw)-1] += math.Exp(-u) / float64(len(locations))
	}
	return draw
}

func (m *model) PriorInefficiency(rng *rand.Rand, draws int) (u models.Latent) {
	at, phi := m.structure.NewMatrices(), make([]float64, m.structure.Size)
	for s := range draws {
		location, sd := m.equation.PriorLocation(rng), 1.0
		if m.transform.HasLambda() {
			at.Draw(rng, phi, nil, 0, &m.covPrior)
			sd = math.Sqrt(at.Covariance[uError][uError])
		}
		if m.is(transform.BoxCox) {
			// Only the part of u's error that the reduced forms' leave unexplained is truncated.
			location += math.Sqrt(max(sd*sd-1/at.Kappa, 0)) * rng.NormFloat64()
			sd = 1 / math.Sqrt(at.Kappa)
		}
		u.Transient = append(u.Transient, m.transform.Quantile(setup.Score(s, draws), location, sd))
	}
	return u
}
