package spatial

// This file alone imports the layer above the models, so that programs outside
// this module can name their neighbours by a file or by coordinates.

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/neighbours"
	"github.com/bsfa-go/bsfa/models"
)

// New builds the weight matrix and checks the options. It fits nothing.
func New(sample *models.Sample, options Options) (*Model, error) {
	if options.Neighbours == nil || !options.HasLag() {
		return FromMatrix(sample, nil, models.Findings{}, options)
	}
	w, err := neighbours.Build(config.Neighbours(*options.Neighbours), sample)
	if err != nil {
		return nil, err
	}
	return FromMatrix(sample, &w.Weights, w.Findings, options)
}
