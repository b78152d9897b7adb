package kinds

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/ml"
)

var fullLikelihoodKind = Kind{
	Name: "ml-full", Title: "Frontier with full endogeneity by maximum likelihood",
	Keys: []string{
		"inefficiency", "transform", "endogenous", "instruments", "uncorrelated",
		"simulation_draws", "se", "replicates", "start", "max_iterations",
	},
	Estimator: func(spec config.Model, sample *models.Sample) (models.Estimator, error) {
		return ml.Full(sample, ml.FullOptions{
			Transform: spec.Transform, Power: spec.Power, Uncorrelated: spec.Uncorrelated, SimulationDraws: spec.SimulationDraws,
			SE: spec.SE, Replicates: spec.Replicates, Seed: spec.Seed, Name: spec.Name,
			Restrictions: spec.Restrictions, Start: spec.Start, MaxIterations: spec.MaxIterations,
		})
	},
}
