// Package basis rewrites regressions in orthogonal regressors, as departures
// from least squares. The samplers then see the same well-conditioned problem
// whatever the units of the data and however nearly collinear its terms.
package basis

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Basis is one or more regressions on the same terms. Its coefficients, called
// theta, run through one equation after another.
type Basis struct {
	// Columns are orthogonal, each with a mean square of 1. If the design has a
	// constant, the first is all ones.
	Columns [][]float64
	// Sparse is nil unless there are many dummies.
	Sparse *regress.Sparse
	// Residuals holds each outcome's least squares residuals, times its factor.
	// At theta, an equation's errors are its Residuals less Columns times theta.
	Residuals [][]float64

	factors []float64
	// Columns[j] is the terms times recipes[j], and term k is Columns times loadings[k].
	recipes, loadings [][]float64
	fitted            []float64
	// leastSquares is the first equation's fitted in the terms themselves.
	leastSquares []float64
	// prior is theta's. Its precision is nil when it is flat.
	prior priors.NormalDensity
}

// New returns the basis for each outcome times its factor. key names the design,
// and priorKey the prior of its coefficients, in errors. With no priorKey, the caller sees to any bounds.
func New(design models.Design, outcomes [][]float64, factors []float64, p *priors.NormalDensity, key, priorKey string) (*Basis, error) {
	if p.Bounded && priorKey != "" {
		return nil, problem.InKey(priorKey, "this prior cannot have bounds; remove lower and upper")
	}
	plain, factorised := design.Columns(), design.Columns()
	hasDummies := regress.HasDummies(plain)
	if hasDummies {
		factorised = regress.Compress(plain, nil).Shorts(plain)
	}
	orthonormal := regress.NewBasis(factorised)
	if len(orthonormal.Dependent) > 0 {
		return nil, problem.InKey(key, "%s is a combination of the terms before it; remove it", design[orthonormal.Dependent[0]].Name)
	}
	rows := float64(len(outcomes[0]))
	b := &Basis{Columns: orthonormal.Vectors, recipes: orthonormal.Recipes, factors: factors}
	for j, column := range b.Columns {
		vec.Affine(column, math.Sqrt(rows), column, 0)
		vec.Affine(b.recipes[j], math.Sqrt(rows), b.recipes[j], 0)
		loading := make([]float64, j+1)
		for k := range loading {
			loading[k] = vec.Dot(b.Columns[k], factorised[j]) / rows
		}
		b.loadings = append(b.loadings, loading)
	}
	if hasDummies {
		b.Sparse = regress.NewSparse(plain, b.recipes, nil)
		b.Columns = b.Sparse.Dense()
	}
	for j, outcome := range outcomes {
		residuals := make([]float64, len(outcome))
		vec.Affine(residuals, factors[j], outcome, 0)
		for _, column := range b.Columns {
			coefficient := vec.Dot(column, residuals) / rows
			vec.AddScaled(residuals, -coefficient, column)
			b.fitted = append(b.fitted, coefficient)
		}
		b.Residuals = append(b.Residuals, residuals)
	}
	b.leastSquares = make([]float64, len(plain))
	regress.Recipes(b.recipes).Outward(b.leastSquares, b.fitted[:len(plain)])
	if !p.Flat {
		b.setPrior(p)
	}
	return b, nil
}

// Size returns the length of theta.
func (b *Basis) Size() int { return len(b.fitted) }

// factor returns that of the equation to which an element of theta belongs.
func (b *Basis) factor(element int) float64 { return b.factors[element/len(b.Columns)] }

// Coefficients writes the coefficients of the original terms at theta to dst.
func (b *Basis) Coefficients(dst, theta []float64) {
	if b.Sparse != nil && len(b.factors) == 1 {
		b.Sparse.Outward(dst, theta)
		for j, fitted := range b.leastSquares {
			dst[j] = (dst[j] + fitted) / b.factors[0]
		}
		return
	}
	clear(dst[:len(theta)])
	for at := 0; at < len(theta); at += len(b.Columns) {
		for j, recipe := range b.recipes {
			weight := (theta[at+j] + b.fitted[at+j]) / b.factor(at)
			for k, share := range recipe[:j+1] {
				dst[at+k] += weight * share
			}
		}
	}
}

// Theta is the inverse of Coefficients.
func (b *Basis) Theta(coefficients []float64) []float64 {
	theta := make([]float64, b.Size())
	vec.Affine(theta, -1, b.fitted, 0)
	for at := 0; at < len(theta); at += len(b.Columns) {
		for k, loading := range b.loadings {
			vec.AddScaled(theta[at:at+k+1], b.factor(at)*coefficients[at+k], loading)
		}
	}
	return theta
}

// Arranged returns the Columns put through a linear map, such as one that sorts the rows.
func (b *Basis) Arranged(arrange func(column []float64) []float64) regress.Columns {
	return regress.Columns{Dense: b.Columns, Sparse: b.Sparse}.Arranged(arrange)
}

// AppendCrowd adds the dummies of an equation whose coefficients begin at a place, if it has many.
func AppendCrowd(crowds []sampler.Crowd, columns *regress.Sparse, place int) []sampler.Crowd {
	if columns == nil {
		return crowds
	}
	// A crowd that is mostly shared is none.
	if first, end, mixed := columns.Dummies(); end-first > 2*len(mixed) {
		return append(crowds, sampler.Crowd{First: place + first, End: place + end, Shared: mixed})
	}
	return crowds
}

// Subtract takes columns times theta from dst, over the rows from the given one.
func Subtract(dst []float64, columns [][]float64, from int, theta []float64) {
	vec.AddColumns(dst, -1, theta, columns, from)
}

// Project adds each column's product with x to dst, over the rows from the given one.
func Project(dst []float64, columns [][]float64, from int, x []float64) {
	vec.AddDots(dst, x, columns, from)
}
