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

// newSpatial uses the sample's own matrix where it has one, as that of a run folder does.
func newSpatial(spec config.Model, sample *models.Sample) (*spatial.Model, error) {
	options := spatialOptions(spec)
	if sample.Links == nil || sample.Links.W.Size() != sample.Rows() {
		options.Neighbours = (*spatial.Neighbours)(spec.Neighbours)
	}
	return spatial.New(sample, options)
}

func newSpatialML(spec config.Model, sample *models.Sample) (models.Estimator, error) {
	return newSpatial(spec, sample)
}

func newSpatialBayesian(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
	spec.Restrictions = nil // they are judged against the draws
	model, err := newSpatial(spec, sample)
	if err != nil {
		return nil, err
	}
	return model.Bayesian(spec.Priors)
}

func spatialOutline(spec config.Model, sample *models.Sample) (models.Description, error) {
	return spatial.Outline(sample, spatialOptions(spec))
}
