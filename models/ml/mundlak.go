package ml

import (
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// MundlakOptions are the config keys of the same names. A zero field takes its default.
type MundlakOptions struct {
	// Transform is "log", "box-cox", "exponential" or "half-normal".
	Transform string
	// Power is the Box-Cox transform's.
	Power float64
	// NoiseDistribution is "normal", or for Mundlak "student-t".
	NoiseDistribution string

	// The rest are as in Options.
	SE            string
	Replicates    int
	Seed          int64
	Name          string
	WeightType    string
	Restrictions  []string
	Start         map[string]float64
	MaxIterations int
}

// Mundlak returns the model of package mundlak, fitted by maximum likelihood.
func Mundlak(sample *models.Sample, options MundlakOptions) (models.Estimator, error) {
	return options.build(sample, false)
}

// Transient returns the model of package transient, fitted by maximum likelihood.
func Transient(sample *models.Sample, options MundlakOptions) (models.Estimator, error) {
	return options.build(sample, true)
}

func (o MundlakOptions) build(sample *models.Sample, transient bool) (models.Estimator, error) {
	model := models.Options{Transform: o.Transform, Power: o.Power, NoiseDistribution: o.NoiseDistribution}
	return panel.NewML(sample, model, transient, maximise.Options{
		SE: maximise.SE(o.SE), WeightType: maximise.WeightType(o.WeightType), Replicates: o.Replicates, Seed: o.Seed, Name: o.Name,
		Restrictions: o.Restrictions, Start: o.Start, MaxIterations: o.MaxIterations,
	})
}
