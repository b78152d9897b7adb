package kinds

// This file hands a config's keys to the models' constructors.

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/full"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/models/ml"
)

func bayesian(build func(*models.Sample, models.Options) (models.Bayesian, error)) builder[models.Bayesian] {
	return func(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
		return build(sample, bayesianOptions(spec))
	}
}

func bayesianOptions(spec config.Model) models.Options {
	return models.Options{Transform: spec.Transform, Power: spec.Power, NoiseDistribution: spec.NoiseDistribution, Sampler: spec.Sampler, Priors: spec.Priors}
}

func classicalBayesian(build func(*models.Sample, kk.Options) (models.Bayesian, error)) builder[models.Bayesian] {
	return func(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
		return build(sample, kk.Options{
			FirmEffects:  spec.FirmEffects,
			Distribution: spec.Distribution, Scaling: spec.Scaling, TimeDecay: spec.TimeDecay, DecayFrom: spec.DecayFrom,
			NoiseDistribution: spec.NoiseDistribution, WeightType: spec.WeightType, Priors: spec.Priors,
		})
	}
}

func estimator(build func(*models.Sample, ml.Options) (models.Estimator, error)) builder[models.Estimator] {
	return func(spec config.Model, sample *models.Sample) (models.Estimator, error) {
		return build(sample, ml.Options{
			Distribution: spec.Distribution, Scaling: spec.Scaling, TimeDecay: spec.TimeDecay, DecayFrom: spec.DecayFrom, Method: spec.Method,
			FirmEffects: spec.FirmEffects, Classes: spec.Classes,
			NoiseDistribution: spec.NoiseDistribution,
			SE:                spec.SE, Replicates: spec.Replicates, Seed: spec.Seed, Name: spec.Name, WeightType: spec.WeightType,
			Restrictions: spec.Restrictions, Start: spec.Start, MaxIterations: spec.MaxIterations,
		})
	}
}

func panelEstimator(build func(*models.Sample, ml.MundlakOptions) (models.Estimator, error)) builder[models.Estimator] {
	return func(spec config.Model, sample *models.Sample) (models.Estimator, error) {
		return build(sample, ml.MundlakOptions{
			Transform: spec.Transform, Power: spec.Power, NoiseDistribution: spec.NoiseDistribution,
			SE: spec.SE, Replicates: spec.Replicates, Seed: spec.Seed, Name: spec.Name, WeightType: spec.WeightType,
			Restrictions: spec.Restrictions, Start: spec.Start, MaxIterations: spec.MaxIterations,
		})
	}
}

func newFull(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
	return full.New(sample, full.Options{Options: bayesianOptions(spec), Uncorrelated: spec.Uncorrelated})
}

func newFullML(spec config.Model, sample *models.Sample) (models.Estimator, error) {
	return ml.Full(sample, ml.FullOptions{
		Transform: spec.Transform, Power: spec.Power, Uncorrelated: spec.Uncorrelated, SimulationDraws: spec.SimulationDraws,
		SE: spec.SE, Replicates: spec.Replicates, Seed: spec.Seed, Name: spec.Name, WeightType: spec.WeightType,
		Restrictions: spec.Restrictions, Start: spec.Start, MaxIterations: spec.MaxIterations,
	})
}
