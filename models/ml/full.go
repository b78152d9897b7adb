package ml

import (
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/full"
)

// FullOptions are the config keys of the same names, which full.MLOptions lists.
type FullOptions full.MLOptions

// Full returns the model of package full, fitted by maximum likelihood as in
// section 4.2 of Griffiths and Hajargasht (2016). docs/full.md describes it.
func Full(sample *models.Sample, options FullOptions) (models.Estimator, error) {
	return full.NewML(sample, full.MLOptions(options))
}
