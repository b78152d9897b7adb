// Package reduced holds the reduced forms that the endogenous models share:
//
//	q = pi'w + e      e ~ N(0, Omega)
package reduced

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
)

// Forms are a sample's reduced forms at some parameters.
type Forms struct {
	sample *models.Sample
	pi     []float64
	// root is Omega's lower Cholesky factor, and NaN if it has none.
	root [][]float64
}

// At reads the forms from a model's parameters. Omega is the last rows and columns
// of the layout's covariance of the errors.
func At(sample *models.Sample, layout models.Layout, parameters []float64) Forms {
	count := len(sample.Endogenous)
	if count == 0 {
		return Forms{sample: sample}
	}
	block := layout.Find(models.Errors)
	covariance, normal := layout[block].Matrix(parameters[layout.Start(block):]), basis.NewNormal(count)
	first := len(covariance) - count
	for k, row := range normal.Precision {
		copy(row, covariance[first+k][first:])
	}
	if !normal.Factor(count) {
		normal.Precision[0][0] = math.NaN()
	}
	return Forms{sample, parameters[layout.Start(layout.Find(models.ReducedForm)):], normal.Precision}
}

func (f Forms) mean(k int) []float64 {
	return f.sample.Exogenous.Times(f.pi[k*len(f.sample.Exogenous):])
}

// Errors returns a column of e for each endogenous variable.
func (f Forms) Errors() [][]float64 {
	errors := make([][]float64, len(f.root))
	for k, variable := range f.sample.Endogenous {
		errors[k] = f.mean(k)
		vec.Affine(errors[k], -1, errors[k], 0)
		vec.AddScaled(errors[k], 1, variable.Values)
	}
	return errors
}

// AddLogDensities adds that of each row's endogenous variables to dst.
func (f Forms) AddLogDensities(dst []float64) {
	// Forward substitution turns the errors into independent standard normals.
	scores := f.Errors()
	for k, root := range f.root {
		basis.Subtract(scores[k], scores[:k], 0, root)
		vec.Affine(scores[k], 1/root[k], scores[k], 0)
		logSD := math.Log(root[k])
		for row, score := range scores[k] {
			dst[row] += special.LogNormalPDF(score) - logSD
		}
	}
}

// LogPeak is the log density of errors that are 0.
func (f Forms) LogPeak() (sum float64) {
	for k, root := range f.root {
		sum -= special.LogSqrt2Pi + math.Log(root[k])
	}
	return sum
}

// DrawWithEffects is Draw that also returns the errors drawn. With isFixed each reduced form
// has an effect for each firm, which is the mean of its errors in the sample.
func (f Forms) DrawWithEffects(rng *rand.Rand, rebuild models.Rebuild, isFixed bool) (*models.Sample, [][]float64, error) {
	errors := f.Errors()
	s, err := f.Draw(rng, func(drawn []models.Input) (*models.Sample, error) {
		for k, variable := range drawn {
			effects := terms.FirmMeans(f.sample, errors[k])
			floats.SubTo(errors[k], variable.Values, f.mean(k))
			for row := 0; isFixed && row < len(variable.Values); row++ {
				variable.Values[row] += effects[f.sample.Firm[row]]
			}
		}
		if rebuild == nil {
			return terms.WithInputs(f.sample, drawn)
		}
		return rebuild(drawn)
	})
	return s, errors, err
}

// Draw returns a copy of the sample with its endogenous variables drawn, and its
// terms built anew: by rebuild, or from their factors if that is nil.
func (f Forms) Draw(rng *rand.Rand, rebuild models.Rebuild) (*models.Sample, error) {
	if len(f.root) == 0 {
		sample := *f.sample
		return &sample, nil
	}
	drawn, scores := make([]models.Input, len(f.root)), make([]float64, len(f.root))
	for k, variable := range f.sample.Endogenous {
		drawn[k] = models.Input{Name: variable.Name, Values: f.mean(k)}
	}
	for row := range f.sample.Rows() {
		for k, root := range f.root {
			scores[k] = rng.NormFloat64()
			drawn[k].Values[row] += vec.Dot(root[:k+1], scores)
		}
	}
	if rebuild == nil {
		return terms.WithInputs(f.sample, drawn)
	}
	return rebuild(drawn)
}
