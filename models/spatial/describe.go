package spatial

import (
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// Components describes a firm's own inefficiency.
func (m *Model) Components() []models.Component { return m.described.Components() }

// withoutLags returns a copy of a sample without the lags of the regressors.
func (m *Model) withoutLags(sample *models.Sample) *models.Sample {
	isLag := func(term models.Term) bool {
		return slices.ContainsFunc(m.options.LagRegressors, func(name string) bool { return lagName(name) == term.Name })
	}
	s := *sample
	s.Frontier, s.Exogenous = slices.DeleteFunc(slices.Clone(s.Frontier), isLag), slices.DeleteFunc(slices.Clone(s.Exogenous), isLag)
	return &s
}

// relag works out the lags of a sample's regressors.
func (m *Model) relag(sample *models.Sample) (*models.Sample, error) {
	if m.weights == nil {
		return sample, nil
	}
	if err := sample.Validate(); err != nil {
		return nil, err
	}
	if !slices.Equal(sample.FirmIDs, m.sample.FirmIDs) || !slices.Equal(sample.Firm, m.sample.Firm) || !slices.Equal(sample.Period, m.sample.Period) {
		return nil, problem.InKey("neighbours", "the weight matrix is of the model's own rows, and the sample has others; "+
			"make a model of that sample with its own neighbours, and pass it the same parameters")
	}
	return withLags(m.withoutLags(sample), m.options.LagRegressors, m.weights.Lag), nil
}

// Likelihood takes a sample of the rows that the weight matrix links, with or without
// the lags of the regressors. Under a lag of the outcome its unit is the period, since
// the rows of one period depend on one another and ln|I - rho W| belongs to none of them.
func (m *Model) Likelihood(sample *models.Sample) (models.Likelihood, error) {
	sample, err := m.relag(sample)
	if err != nil {
		return nil, err
	}
	if m.options.NoOutcomeLag {
		return m.described.Likelihood(sample)
	}
	rows, err := m.described.LikelihoodWithLag(sample, m.weights.Lag(sample.Outcome.Values))
	if err != nil {
		return nil, err
	}
	return likelihood{m, rows}, nil
}

// rhoAt is rho's place, after the frontier's coefficients.
func (m *Model) rhoAt() int { return len(m.sample.Frontier) }

func (m *Model) rho(parameters []float64) float64 { return parameters[m.rhoAt()] }

type likelihood struct {
	model *Model
	rows  models.Likelihood
}

func (likelihood) Unit() models.Unit { return models.ByPeriod }

func (l likelihood) LogDensities(parameters []float64) []float64 {
	s, w, rho := l.model.sample, l.model.weights, l.model.rho(parameters)
	rows, periods := l.rows.LogDensities(parameters), make([]float64, max(len(s.Periods), 1))
	for k, layer := range w.Layers {
		logDet, _, _ := l.model.layerCurves[k].At(rho)
		for _, members := range layer.Rows {
			period := 0
			if s.Period != nil {
				period = s.Period[members[0]]
			}
			periods[period] += logDet
			for _, row := range members {
				periods[period] += rows[row]
			}
		}
	}
	return periods
}

func (l likelihood) Given(parameters []float64) models.Conditional {
	return spreading{l.rows.Given(parameters), l.model, l.model.rho(parameters)}
}

type spreading struct {
	models.Conditional
	model *Model
	rho   float64
}

func (s spreading) Total(own []float64) ([]float64, error) { return s.model.weights.Solve(s.rho, own) }

// Simulate draws the outcome as (I - rho W)^-1 times the rest of its equation.
// The inefficiency that it returns is each row's own.
func (m *Model) Simulate(parameters []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	return m.SimulateWith(parameters, rng, nil)
}

// SimulateWith is Simulate with the terms built by rebuild, which need not add the lags.
func (m *Model) SimulateWith(parameters []float64, rng *rand.Rand, rebuild models.Rebuild) (*models.Sample, models.Latent, error) {
	if rebuild == nil {
		rebuild = func(endogenous []models.Input) (*models.Sample, error) {
			return terms.WithInputs(m.withoutLags(m.sample), endogenous)
		}
	}
	sample, latent, err := m.described.SimulateWith(parameters, rng, func(endogenous []models.Input) (*models.Sample, error) {
		sample, err := rebuild(endogenous)
		if err != nil {
			return nil, err
		}
		return m.relag(sample)
	})
	if err == nil && !m.options.NoOutcomeLag {
		sample.Outcome.Values, err = m.weights.Solve(m.rho(parameters), sample.Outcome.Values)
	}
	return sample, latent, err
}
