package spatial

// This file alone imports the layer above the models, so that programs outside
// this module can name their neighbours by a file or by coordinates.

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/neighbours"
	"github.com/bsfa-go/bsfa/models"
)

// New builds the weight matrix and checks the options. It fits nothing. With no
// Neighbours, another spatial model's Sample brings that model's matrix.
func New(sample *models.Sample, options Options) (*Model, error) {
	var w *neighbours.Weights
	var err error
	switch {
	case options.hasLag() && options.Neighbours != nil:
		w, err = neighbours.Build(config.Neighbours(*options.Neighbours), sample)
	case options.hasLag() && sample.Links != nil && sample.Links.W.Size() == sample.Rows():
		w, err = neighbours.Reuse(sample.Links)
	default:
		return newModel(sample, nil, models.Findings{}, options)
	}
	if err != nil {
		return nil, err
	}
	return newModel(sample, &w.Weights, w.Findings, options)
}
