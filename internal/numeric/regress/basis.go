package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// dependence is the share of a column's length that must lie outside the
// earlier columns for it to count as new. R's lm uses the same figure.
const dependence = 1e-7

// A Basis is an orthonormal basis of some short columns, built in their order.
type Basis struct {
	// Vectors[j] is column j less its projection on the earlier ones, with
	// length 1. It is zero for a dependent column.
	Vectors [][]float64
	// Recipes[j] gives Vectors[j] as a weighted sum of the columns up to j.
	Recipes [][]float64
	// Dependent lists the columns that the earlier ones explain.
	Dependent []int
}

// NewBasis orthogonalises the columns by Gram-Schmidt.
func NewBasis(columns [][]float64) *Basis {
	b := &Basis{}
	for j, column := range columns {
		fit := b.Regress(column)
		recipe := append(fit.Coefficients, -1)
		scale := 1 / math.Sqrt(fit.SumOfSquares)
		if fit.SumOfSquares <= dependence*dependence*floats.Dot(column, column) {
			b.Dependent, scale = append(b.Dependent, j), 0
		}
		floats.Scale(scale, fit.Residual)
		floats.Scale(-scale, recipe)
		b.Vectors, b.Recipes = append(b.Vectors, fit.Residual), append(b.Recipes, recipe)
	}
	return b
}

// A Fit is a least squares regression. A dependent column's coefficient is 0.
type Fit struct {
	Coefficients []float64
	// SumOfSquares is the residuals', weighted.
	SumOfSquares float64
	// Residual is short, like the column regressed.
	Residual []float64
}

// Regress regresses a short column on those of the basis.
func (b *Basis) Regress(y []float64) Fit {
	fit := Fit{Coefficients: make([]float64, len(b.Vectors)), Residual: slices.Clone(y)}
	// A second pass removes what rounding left of the first.
	for range 2 {
		for j, vector := range b.Vectors {
			along := floats.Dot(vector, fit.Residual)
			floats.AddScaled(fit.Residual, -along, vector)
			floats.AddScaled(fit.Coefficients[:j+1], along, b.Recipes[j])
		}
	}
	fit.SumOfSquares = floats.Dot(fit.Residual, fit.Residual)
	return fit
}

// LeastSquares regresses y on the columns x. Weights may be nil.
func LeastSquares(y []float64, x [][]float64, weights []float64) Fit {
	c := Compress(append(slices.Clip(x), y), weights)
	return NewBasis(c.Shorts(x)).Regress(c.Short(y))
}
