package terms

import (
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// Instruments returns the terms that only the reduced forms have.
func Instruments(sample *models.Sample) models.Design {
	return slices.DeleteFunc(slices.Clone(sample.Exogenous), func(term models.Term) bool { return !term.Excluded })
}

// FileRow returns a row's number in the file, from 1.
func FileRow(sample *models.Sample, row int) int {
	if sample.Row == nil {
		return row + 1
	}
	return sample.Row[row]
}
