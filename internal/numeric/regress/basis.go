package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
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
	if len(columns) < leastDummies {
		return FrozenBasis(columns)
	}
	return newBasis(columns, (*Basis).regressAtOnce)
}

// FrozenBasis is NewBasis with its rounding never to change, for the default priors, which are in a run's fingerprint.
func FrozenBasis(columns [][]float64) *Basis { return newBasis(columns, (*Basis).Regress) }

func newBasis(columns [][]float64, regress func(*Basis, []float64) Fit) *Basis {
	b := &Basis{}
	for j, column := range columns {
		fit := regress(b, column)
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

// regressAtOnce is Regress for a large basis. It projects on all the vectors together, and
// again only if that took most of the column (Daniel, Gragg, Kaufman and Stewart 1976).
func (b *Basis) regressAtOnce(y []float64) Fit {
	fit := Fit{Coefficients: make([]float64, len(b.Vectors)), Residual: slices.Clone(y), SumOfSquares: vec.Dot(y, y)}
	along := make([]float64, len(b.Vectors))
	for range 2 {
		first, end := max(lead(fit.Residual), 0), len(y)
		for end > first && fit.Residual[end-1] == 0 {
			end--
		}
		clear(along)
		vec.AddDots(along, fit.Residual[first:end], b.Vectors, first)
		vec.AddColumns(fit.Residual, -1, along, b.Vectors, 0)
		for j, recipe := range b.Recipes {
			vec.AddScaled(fit.Coefficients[:j+1], along[j], recipe)
		}
		before := fit.SumOfSquares
		if fit.SumOfSquares = vec.Dot(fit.Residual, fit.Residual); fit.SumOfSquares > before/2 {
			break
		}
	}
	return fit
}

// FrozenLeastSquares is LeastSquares with no weights, and with the promise of FrozenBasis.
func FrozenLeastSquares(y []float64, x [][]float64) Fit {
	c := compress(append(slices.Clip(x), y), nil, func([][]float64) *dummies { return nil })
	return FrozenBasis(c.Shorts(x)).Regress(c.Short(y))
}

// LeastSquares regresses y on the columns x. Weights may be nil.
func LeastSquares(y []float64, x [][]float64, weights []float64) Fit {
	c := Compress(append(slices.Clip(x), y), weights)
	return NewBasis(c.Shorts(x)).Regress(c.Short(y))
}
