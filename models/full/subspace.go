package full

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
)

// A subspace is one basis for the frontier's terms, the determinants and the reduced forms'
// errors at any pi. Their coefficients in it, called loadings, are sufficient for all but
// the integral over u, which then takes two combinations of the columns at most.
type subspace struct {
	// columns are orthogonal, with mean squares of 1. The frontier's come first.
	columns [][]float64
	// These are loadings: of a constant, of the outcome's least squares residuals, of the
	// determinants less their means, of the reduced forms' least squares residuals, and of
	// their regressors, negated. The last stop where the rest would be zeros.
	constant, outcome                   []float64
	determinants, residuals, regressors [][]float64
	// means are the determinants'.
	means []float64
	// variance is about that of what the columns leave of the outcome.
	variance float64
}

func (m *model) newSubspace() *subspace {
	s, rows := &subspace{columns: slices.Clone(m.frontier.Columns)}, float64(m.sample.Rows())
	s.constant = s.include(models.Constant(m.sample.Rows()).Values)
	for _, column := range m.reduced.Columns {
		loadings := s.include(column)
		vec.Affine(loadings, -1, loadings, 0)
		s.regressors = append(s.regressors, loadings)
	}
	for _, column := range m.reduced.Residuals {
		s.residuals = append(s.residuals, s.include(column))
	}
	for _, column := range m.equation.Columns {
		loadings, mean := s.include(column), vec.Sum(column)/rows
		vec.AddScaled(loadings[:len(s.constant)], -mean, s.constant)
		s.determinants, s.means = append(s.determinants, loadings), append(s.means, mean)
	}
	pad := func(loadings []float64) []float64 {
		return append(loadings, make([]float64, len(s.columns)-len(loadings))...)
	}
	s.constant = pad(s.constant)
	for k, loadings := range s.residuals {
		s.residuals[k] = pad(loadings)
	}
	var left []float64
	s.outcome, left = s.project(m.frontier.Residuals[0])
	s.variance = (vec.Dot(left, left) + m.covPrior.Scale[noiseError][noiseError]) / max(rows-float64(len(s.columns)), 2)
	return s
}

// project returns a column's loadings, and what they leave of it.
func (s *subspace) project(column []float64) (loadings, left []float64) {
	loadings, left = make([]float64, len(s.columns)), slices.Clone(column)
	// The second round takes out what rounding left of the first.
	for range 2 {
		step := make([]float64, len(s.columns))
		basis.Project(step, s.columns, 0, left)
		vec.Affine(step, 1/float64(len(left)), step, 0)
		basis.Subtract(left, s.columns, 0, step)
		vec.AddScaled(loadings, 1, step)
	}
	return loadings, left
}

// include returns a column's loadings, after adding whatever is new in it to the basis.
func (s *subspace) include(column []float64) []float64 {
	const rounding = 1e-22
	loadings, left := s.project(column)
	squares := vec.Dot(left, left)
	if squares <= rounding*vec.Dot(column, column) {
		return loadings
	}
	size := math.Sqrt(squares / float64(len(left)))
	vec.Affine(left, 1/size, left, 0)
	s.columns = append(s.columns, left)
	return append(loadings, size)
}
