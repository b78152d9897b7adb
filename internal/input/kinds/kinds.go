// Package kinds is the table from a config's kind to its model. Nothing else
// that fits or reports a model switches on the kind.
package kinds

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

// A Kind is one value of a model's kind key.
type Kind struct {
	Name string
	// Title names the model in printed tables.
	Title string
	// Keys lists what it takes beyond kind, type, frontier and restrictions.
	// Priors lists the priors that it takes.
	Keys, Priors []string
	// Inputs lists further numeric columns that the model needs in
	// Sample.Inputs, such as coordinates. It may be nil.
	Inputs func(spec config.Model) []string
	// Files lists further files whose contents define the model. It may be nil.
	Files func(spec config.Model) []string

	// Exactly one of these is set. Each checks all that it can and fits nothing.
	Bayesian  func(spec config.Model, sample *models.Sample) (models.Bayesian, error)
	Estimator func(spec config.Model, sample *models.Sample) (models.Estimator, error)
}

// All returns every kind.
func All() []Kind { return slices.Concat(bayesianKinds, likelihoodKinds, spatialKinds) }

// Find returns the kind of that name.
func Find(name string) (Kind, bool) {
	for _, kind := range All() {
		if kind.Name == name {
			return kind, true
		}
	}
	return Kind{}, false
}
