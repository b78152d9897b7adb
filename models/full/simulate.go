package full

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/reduced"
)

func (d *description) Simulate(parameters []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	return d.SimulateWith(parameters, rng, nil)
}

// SimulateWith draws from equation 4.1: the endogenous variables, then u, then the outcome.
func (d *description) SimulateWith(parameters []float64, rng *rand.Rand, rebuild models.Rebuild) (*models.Sample, models.Latent, error) {
	layout := d.layout()
	sample, err := reduced.At(d.sample, layout, parameters).Draw(rng, rebuild)
	if err == nil && rebuild != nil {
		sample, err = terms.Conform(d.sample, sample)
	}
	if err != nil {
		return nil, models.Latent{}, err
	}
	at, u := d.matrices(layout, parameters), make([]float64, sample.Rows())
	errors := append([][]float64{noiseError: make([]float64, len(u)), uError: make([]float64, len(u))}, reduced.At(sample, layout, parameters).Errors()...)
	combine(u, at.OnU, errors, firstReduced)
	for row, location := range sample.Inefficiency.Times(parameters[len(sample.Frontier):]) {
		u[row], errors[uError][row] = d.drawU(rng, location, u[row], 1/math.Sqrt(at.Kappa))
	}
	combine(errors[noiseError], at.OnNoise, errors, uError)
	outcome := sample.Frontier.Times(parameters)
	for row, mean := range errors[noiseError] {
		noise := mean + rng.NormFloat64()/math.Sqrt(at.Precision[noiseError][noiseError])
		outcome[row] += sample.Sign() * (noise - u[row])
	}
	sample.Outcome.Values = outcome
	return sample, models.Latent{Transient: u}, nil
}

// drawU returns u and its error, whose mean and sd are given, before any truncation.
func (d *description) drawU(rng *rand.Rand, location, mean, sd float64) (u, e float64) {
	t := d.transform
	if !t.HasLambda() {
		e = mean + sd*rng.NormFloat64()
		return t.Quantile(e, location, 1), e
	}
	u = t.Quantile(rng.NormFloat64(), location+mean, sd)
	return u, t.H(u) - location
}
