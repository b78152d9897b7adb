package kinds

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/full"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/models/transient"
)

var bayesianKinds = []Kind{
	{
		Name: "mundlak", Title: "Bayesian frontier with permanent inefficiency (Chamberlain-Mundlak)",
		Keys:   []string{"inefficiency", "transform", "power", "sampler"},
		Priors: []string{"beta", "gamma", "rate", "median_efficiency", "noise_precision", "lambda", "lambda_precision"},
		Bayesian: func(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
			return mundlak.New(sample, bayesianOptions(spec))
		},
	},
	{
		Name: "transient", Title: "Bayesian frontier with permanent and transient inefficiency",
		Keys:   []string{"inefficiency", "transform", "power", "sampler"},
		Priors: []string{"beta", "gamma", "rate", "median_efficiency", "noise_precision", "lambda", "lambda_precision", "delta"},
		Bayesian: func(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
			return transient.New(sample, bayesianOptions(spec))
		},
	},
	{
		Name: "full", Title: "Bayesian frontier with full endogeneity",
		Keys:   []string{"inefficiency", "transform", "power", "sampler", "endogenous", "instruments", "exogenous", "uncorrelated"},
		Priors: []string{"beta", "gamma", "rate", "median_efficiency", "pi", "cov"},
		Bayesian: func(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
			return full.New(sample, full.Options{Options: bayesianOptions(spec), Uncorrelated: spec.Uncorrelated})
		},
	},
}

func bayesianOptions(spec config.Model) models.Options {
	return models.Options{Transform: spec.Transform, Power: spec.Power, Sampler: spec.Sampler, Priors: spec.Priors}
}
