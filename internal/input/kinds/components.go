package kinds

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/components"
)

func componentsSpec(spec config.Model) components.Spec {
	return components.Spec{
		FirmEffects: models.FirmEffects(spec.FirmEffects), Distribution: spec.Distribution,
		NoPermanent: spec.Permanent == config.None, NoTransient: spec.Transient == config.None,
	}
}

func newComponents(spec config.Model, sample *models.Sample) (models.Bayesian, error) {
	return components.New(sample, components.Options{Spec: componentsSpec(spec), Priors: spec.Priors})
}

func newComponentsML(spec config.Model, sample *models.Sample) (models.Estimator, error) {
	return components.NewML(sample, components.MLOptions{
		Spec: componentsSpec(spec), SE: spec.SE, Replicates: spec.Replicates, Seed: spec.Seed, Name: spec.Name, WeightType: spec.WeightType,
		Restrictions: spec.Restrictions, Start: spec.Start, MaxIterations: spec.MaxIterations,
	})
}
