package frontier

import "github.com/bsfa-go/bsfa/models"

// Slopes returns the derivative of a design times its coefficients by each of
// the variables that its terms are built from, row by row.
func Slopes(sample *models.Sample, design models.Design, coefficients []float64) []models.Column {
	var slopes []models.Column
	ones, b := models.Constant(min(blockRows, sample.Rows())).Values, &block{data: &data{}}
	for _, name := range (&Fit{model: &Model{sample: sample}}).determinants(design) {
		values := make([]float64, sample.Rows())
		for b.first = 0; b.first < sample.Rows(); b.first = b.end {
			b.end, b.used = min(b.first+blockRows, sample.Rows()), 0
			for j, term := range design {
				expand(term, sample).addSlope(values[b.first:b.end], name, coefficients[j], ones[:b.end-b.first], b)
			}
		}
		slopes = append(slopes, models.Column{Name: name, Values: values})
	}
	return slopes
}
