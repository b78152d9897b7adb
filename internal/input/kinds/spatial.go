package kinds

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/neighbours"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/spatial"
)

func coordinates(spec config.Model) []string {
	if spec.Neighbours == nil {
		return nil
	}
	return neighbours.Inputs(*spec.Neighbours)
}

func spatialOptions(spec config.Model) spatial.Options {
	return spatial.Options{
		NoOutcomeLag: spec.LagOutcome != nil && !*spec.LagOutcome, LagRegressors: spec.LagRegressors, NonnegativeRho: spec.NonnegativeRho,
		Distribution: spec.Distribution, Restrictions: spec.Restrictions, Start: spec.Start, MaxIterations: spec.MaxIterations,
	}
}

func newSpatialML(spec config.Model, sample *models.Sample) (models.Estimator, error) {
	options := spatialOptions(spec)
	if spec.Neighbours == nil || !options.HasLag() {
		return spatial.FromMatrix(sample, nil, models.Findings{}, options)
	}
	w, err := neighbours.Build(*spec.Neighbours, sample)
	if err != nil {
		return nil, err
	}
	return spatial.FromMatrix(sample, &w.Weights, w.Findings, options)
}

func spatialOutline(spec config.Model, sample *models.Sample) (models.Description, error) {
	return spatial.NewOutline(sample, spatialOptions(spec))
}
