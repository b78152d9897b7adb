package full

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
)

// Simulate draws from equation 4.1: the endogenous variables, then u, then the outcome.
func (m *model) Simulate(draw []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	at := m.structure.NewMatrices()
	at.Set(m.fromDraw(draw).Phi)
	errors := m.drawReducedErrors(rng, at)
	redrawn := make([]models.Input, len(m.sample.Endogenous))
	for k, variable := range m.sample.Endogenous {
		values := m.sample.Exogenous.Times(m.equationPi(draw[m.piAt:], firstReduced+k))
		vec.AddScaled(values, 1/m.factors[firstReduced+k], errors[firstReduced+k])
		redrawn[k] = models.Input{Name: variable.Name, Values: values}
	}
	sample, err := terms.WithInputs(m.sample, redrawn)
	if err != nil {
		return nil, models.Latent{}, err
	}

	u := make([]float64, sample.Rows())
	combine(u, at.OnU, errors, firstReduced)
	for row, location := range sample.Inefficiency.Times(draw[m.gammaAt:m.piAt]) {
		u[row], errors[uError][row] = m.drawU(rng, location, u[row], 1/math.Sqrt(at.Kappa))
	}
	combine(errors[noiseError], at.OnNoise, errors, uError)
	outcome := sample.Frontier.Times(draw[:m.gammaAt])
	for row, mean := range errors[noiseError] {
		noise := mean + rng.NormFloat64()/math.Sqrt(at.Precision[noiseError][noiseError])
		outcome[row] += sample.Sign() * (noise - u[row])
	}
	sample.Outcome.Values = outcome
	return sample, models.Latent{Transient: u}, nil
}

// drawReducedErrors returns a column for each error, with the reduced forms' drawn.
func (m *model) drawReducedErrors(rng *rand.Rand, at *covariance.Matrices) [][]float64 {
	errors := make([][]float64, m.structure.Errors)
	reduced := basis.NewNormal(len(errors) - firstReduced)
	for k, row := range reduced.Precision {
		copy(row, at.Covariance[firstReduced+k][firstReduced:])
	}
	reduced.Factor(len(reduced.Shift))
	for k := range errors {
		errors[k] = make([]float64, m.sample.Rows())
	}
	for row := range m.sample.Rows() {
		for k, root := range reduced.Precision {
			reduced.Shift[k] = rng.NormFloat64()
			errors[firstReduced+k][row] = vec.Dot(root[:k+1], reduced.Shift)
		}
	}
	return errors
}

// drawU returns u and its error, whose mean and sd are given, before any truncation.
func (m *model) drawU(rng *rand.Rand, location, mean, sd float64) (u, e float64) {
	t := m.settings.Transform
	if !t.HasLambda() {
		e = mean + sd*rng.NormFloat64()
		return t.Quantile(e, location, 1), e
	}
	u = t.Quantile(rng.NormFloat64(), location+mean, sd)
	return u, t.H(u) - location
}
