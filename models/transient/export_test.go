package transient

import "github.com/bsfa-go/bsfa/models"

// WithTolerance returns New under another seriesTolerance. At 0 nothing has a stand-in.
func WithTolerance(tolerance float64) func(*models.Sample, models.Options) (models.Bayesian, error) {
	return func(sample *models.Sample, options models.Options) (models.Bayesian, error) {
		return newModel(sample, options, tolerance)
	}
}
