package study

import (
	"errors"
	"fmt"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/run/fingerprint"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// Describe makes a folder's model again, with no config, data or weight file. An ML
// model with a weight matrix gives its Sample and Layout, and nothing more.
func Describe(stored *store.Model) (models.Description, error) {
	kind, known := kinds.Find(stored.Spec.Kind)
	if !known {
		return nil, problem.At(stored.Path(), "this bsfa has no kind %q; install version %s, which fitted the model, or a later one", stored.Spec.Kind, stored.Version)
	}
	sample, err := stored.Sample()
	if err != nil {
		return nil, err
	}
	return kind.Describe(stored.Spec, sample)
}

// WithFiles makes the whole of a model that Describe only outlines. For an older folder,
// which lacks the matrix, it reads any weight files, and they must be those that were fitted.
func WithFiles(stored *store.Model) (models.Model, error) {
	sample, err := stored.Sample()
	if err == nil && sample.Links == nil {
		err = checkWeightFiles(stored)
	}
	if err != nil {
		return nil, err
	}
	kind, _ := kinds.Find(stored.Spec.Kind)
	return kind.Build(stored.Spec, sample)
}

func checkWeightFiles(stored *store.Model) error {
	now, err := fingerprint.InRun.Model("", config.Model{Spatial: config.Spatial{Neighbours: stored.Spec.Neighbours}})
	if err != nil {
		return fmt.Errorf("its weight file cannot be read from here (%w)", err)
	}
	for _, trait := range now.Flat() {
		if strings.HasPrefix(trait.Name, "neighbours.") && trait.Value != stored.Fingerprint.Value(trait.Name) {
			return errors.New("its weight file has changed since the fit")
		}
	}
	return nil
}

// Rebuild is Describe for a model that has chains.
func Rebuild(stored *store.Model) (models.Bayesian, error) {
	described, err := Describe(stored)
	model, isBayesian := described.(models.Bayesian)
	if err == nil && !isBayesian {
		err = fmt.Errorf("the kind %s has no chains", stored.Spec.Kind)
	}
	return model, err
}
