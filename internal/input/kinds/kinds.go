// Package kinds is the table from a config's kind to its model. Nothing else
// that fits or reports a model switches on the kind.
package kinds

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

// A Kind is one value of a model's kind key.
type Kind struct {
	Name string
	// Twin names the kind that fits the same model the other way, if there is one.
	Twin string
	// Tester names the kind whose test of the spare instruments a Bayesian kind takes, if not its twin.
	Tester string
	// Title names the model in printed tables.
	Title string
	// ForPanel and ForSection are set on the kinds that a starter config offers for
	// such data, one for each way of fitting, and say there what the model is.
	ForPanel, ForSection string
	// keys lists what it takes beyond kind, type, frontier, roles, restrictions and impose, and
	// priors the priors that it takes, with spaces between.
	keys, priors string
	// Inputs lists further numeric columns that the model needs in
	// Sample.Inputs, such as coordinates. It may be nil.
	Inputs func(spec config.Model) []string

	// Exactly one of these is set. Each checks all that it can and fits nothing,
	// and what it returns is also a models.Model.
	Bayesian  builder[models.Bayesian]
	Estimator builder[models.Estimator]
	// outline stands in for a model that cannot be built without its Files.
	outline builder[models.Description]
}

type builder[T any] = func(spec config.Model, sample *models.Sample) (T, error)

// All returns every kind.
func All() []Kind { return slices.Clone(table) }

// BayesianNames lists the kinds that have priors and chains.
func BayesianNames() (names []string) {
	for _, kind := range table {
		if kind.Bayesian != nil {
			names = append(names, kind.Name)
		}
	}
	return names
}

// Find returns the kind of that name.
func Find(name string) (Kind, bool) {
	for _, kind := range table {
		if kind.Name == name {
			return kind, true
		}
	}
	return Kind{}, false
}

// Schema says what a config may set for the kind.
func (k Kind) Schema() config.Schema {
	return config.Schema{Kind: k.Name, Keys: strings.Fields(k.keys), Priors: strings.Fields(k.priors)}
}

// Describe builds a model from its spec and sample alone, and reads no file. The
// answer is the whole model, unless the kind has Files.
func (k Kind) Describe(spec config.Model, sample *models.Sample) (models.Description, error) {
	if k.outline != nil {
		return k.outline(spec, sample)
	}
	return k.Build(spec, sample)
}

// Build returns the whole model, whichever way it is fitted.
func (k Kind) Build(spec config.Model, sample *models.Sample) (models.Model, error) {
	if k.Bayesian != nil {
		return described(k.Bayesian(spec, sample))
	}
	return described(k.Estimator(spec, sample))
}

func described[T any](model T, err error) (models.Model, error) {
	if err != nil {
		return nil, err
	}
	return any(model).(models.Model), nil
}
