package kinds

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/neighbours"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/spatial"
)

var spatialKinds = []Kind{{
	Name:  "ml-spatial",
	Title: "Spatial frontier by maximum likelihood",
	Keys: []string{
		"inefficiency", "noise", "endogenous", "instruments", "distribution", "start", "max_iterations",
		"neighbours", "lag_outcome", "lag_regressors", "nonnegative_rho",
	},
	Inputs: func(spec config.Model) []string {
		if spec.Neighbours == nil {
			return nil
		}
		return neighbours.Inputs(*spec.Neighbours)
	},
	Files: func(spec config.Model) []string { return spec.WeightFiles() },
	Estimator: func(spec config.Model, sample *models.Sample) (models.Estimator, error) {
		options := spatial.Options{
			NoOutcomeLag:   spec.LagOutcome != nil && !*spec.LagOutcome,
			LagRegressors:  spec.LagRegressors,
			NonnegativeRho: spec.NonnegativeRho,
			Distribution:   spec.Distribution,
			Restrictions:   spec.Restrictions,
			Start:          spec.Start,
			MaxIterations:  spec.MaxIterations,
		}
		if spec.Neighbours == nil || !options.HasLag() {
			return spatial.FromMatrix(sample, nil, models.Findings{}, options)
		}
		w, err := neighbours.Build(*spec.Neighbours, sample)
		if err != nil {
			return nil, err
		}
		return spatial.FromMatrix(sample, &w.Weights, w.Findings, options)
	},
}}
