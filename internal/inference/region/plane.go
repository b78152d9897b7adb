package region

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// An affine map takes w to origin + the sum of w[j] columns[j].
type affine struct {
	origin  []float64
	columns [][]float64
}

func (a affine) apply(dst, w []float64) []float64 {
	copy(dst, a.origin)
	for j, column := range a.columns {
		vec.AddScaled(dst, w[j], column)
	}
	return dst
}

func (a affine) at(w []float64) []float64 { return a.apply(make([]float64, len(a.origin)), w) }

// pull returns the weights on w of a weighted sum of the map's values.
func (a affine) pull(weights []float64) []float64 {
	pulled := make([]float64, len(a.columns))
	for j, column := range a.columns {
		pulled[j] = vec.Dot(weights, column)
	}
	return pulled
}

// after returns the map that applies first, and then a.
func (a affine) after(first affine) affine {
	both, linear := affine{origin: a.at(first.origin)}, affine{make([]float64, len(a.origin)), a.columns}
	for _, column := range first.columns {
		both.columns = append(both.columns, linear.at(column))
	}
	return both
}

func unit(size, element int) []float64 {
	v := make([]float64, size)
	v[element] = 1
	return v
}

func fitLeastSquares(design models.Design, sample *models.Sample) affine {
	columns := design.Columns()
	c := regress.Compress(append(slices.Clip(columns), sample.Outcome.Values), sample.Weights)
	basis := regress.NewBasis(c.Shorts(columns))
	fit := basis.Regress(c.Short(sample.Outcome.Values))
	a := affine{origin: fit.Coefficients}
	for j, recipe := range basis.Recipes {
		column := make([]float64, len(design))
		floats.ScaleTo(column[:j+1], math.Sqrt(max(fit.SumOfSquares, 1e-8*c.Count)), recipe)
		if slices.Contains(basis.Dependent, j) {
			column[j] = 1 // the model will refuse the term
		}
		a.columns = append(a.columns, column)
	}
	return a
}

// plane returns the x at which a map from x to beta meets the equalities. Its
// columns are orthonormal, and its origin is the nearest such x to 0.
func (r *Region) plane(beta affine) affine {
	var rows [][]float64
	var gaps []float64
	for _, l := range r.equalities {
		rows, gaps = append(rows, beta.pull(l.weights)), append(gaps, l.value-vec.Dot(l.weights, beta.origin))
	}
	across, plane := regress.NewBasis(rows), affine{origin: make([]float64, r.Size)}
	for i, vector := range across.Vectors {
		floats.AddScaled(plane.origin, vec.Dot(across.Recipes[i], gaps), vector)
	}
	// Each axis adds what is new in it, unless that is so little that rounding would set its direction.
	for j := 0; j < r.Size && len(rows) < r.Size; j++ {
		if fit := regress.NewBasis(rows).Regress(unit(r.Size, j)); fit.SumOfSquares > 0.1/float64(r.Size) {
			floats.Scale(1/math.Sqrt(fit.SumOfSquares), fit.Residual)
			rows, plane.columns = append(rows, fit.Residual), append(plane.columns, fit.Residual)
		}
	}
	return plane
}

// ForChain returns the region in a chain's first Size coordinates. coefficients writes beta
// at those, and must be affine in them wherever the region Holds an element.
func (r *Region) ForChain(coefficients func(beta, x []float64)) *sampler.Region {
	if r == nil {
		return nil
	}
	ofX, jacobian := affine{origin: make([]float64, r.Size)}, mat.NewDense(r.Size, r.Size, nil)
	coefficients(ofX.origin, make([]float64, r.Size))
	for j := range r.Size {
		column := make([]float64, r.Size)
		coefficients(column, unit(r.Size, j))
		floats.Sub(column, ofX.origin)
		jacobian.SetCol(j, column)
		ofX.columns = append(ofX.columns, column)
	}
	plane := r.plane(ofX)
	ofW, checker, beta := ofX.after(plane), r.newChecker(), make([]float64, r.Size)
	confined := &sampler.Region{
		Origin: plane.origin, Directions: plane.columns, Count: r.walls(), Known: len(r.inequalities),
		Broken: func(w []float64) int { return checker.worst(ofW.apply(beta, w)) },
		Wall: func(number int) (pulled sampler.Wall) {
			w := r.wall(number)
			pulled.Offsets = w.features(ofW.origin)
			for _, row := range w.rows {
				pulled.Rows = append(pulled.Rows, ofW.pull(row))
			}
			if w.curvature != nil {
				pulled.Margin = w.newShape().margin
			}
			return pulled
		},
	}
	if !r.HasWalls() {
		return confined
	}
	// The terms' units may make the matrix look ill conditioned, and the solution is good all the same.
	var inside mat.VecDense
	_ = inside.SolveVec(jacobian, mat.NewVecDense(r.Size, floats.SubTo(beta, r.inside, ofX.origin)))
	confined.Inside, confined.Walled = plane.pull(inside.RawVector().Data), make([]bool, len(plane.columns))
	for j, column := range ofW.columns {
		for element, slope := range column {
			confined.Walled[j] = confined.Walled[j] || slope != 0 && r.isWalled(element)
		}
	}
	return confined
}
