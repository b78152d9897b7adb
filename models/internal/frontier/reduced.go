package frontier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The reduced forms' errors are the least squares residuals less the exogenous
// columns times a shift. Their likelihood needs only the columns' inner
// products, so it costs the same for any number of rows.

func (d *data) momentMatrix() *mat.Dense {
	return mat.NewDense(len(d.moments), len(d.moments), slices.Concat(d.moments...))
}

// errorMoments returns the errors' inner products with the exogenous columns
// (and below them the residuals), and with one another.
func (d *data) errorMoments(theta []float64) (withColumns, withErrors *mat.Dense) {
	columns := len(d.exogenous.columns)
	recipes := mat.NewDense(len(d.moments), d.endogenous(), nil)
	for k := range d.endogenous() {
		recipes.Set(columns+k, k, 1)
		for i := range columns {
			recipes.Set(i, k, -theta[d.shiftAt(k, i)])
		}
	}
	withColumns, withErrors = &mat.Dense{}, &mat.Dense{}
	withColumns.Mul(d.momentMatrix(), recipes)
	withErrors.Mul(recipes.T(), withColumns)
	return withColumns, withErrors
}

// addReducedForms returns their log likelihood, and adds its derivatives unless those are nil.
func (d *data) addReducedForms(theta, gradient []float64, hessian *mat.SymDense) float64 {
	if d.endogenous() == 0 {
		return 0
	}
	precision := d.unpack(theta)
	var factor mat.Cholesky
	if !factor.Factorize(precision) {
		return math.Inf(-1)
	}
	withColumns, squares := d.errorMoments(theta)
	value, pairs := d.count*(factor.LogDet()/2-float64(d.endogenous())*special.LogSqrt2Pi), d.pairs()
	for _, p := range pairs {
		value -= p.copies() * theta[p.at] * squares.At(p.row, p.column) / 2
	}
	if gradient == nil {
		return value
	}

	for k := range d.endogenous() {
		for i := range d.exogenous.columns {
			for l := range d.endogenous() {
				gradient[d.shiftAt(k, i)] += withColumns.At(i, l) * precision.At(l, k)
				for j := range d.exogenous.columns {
					if d.shiftAt(k, i) <= d.shiftAt(l, j) {
						addSym(hessian, d.shiftAt(k, i), d.shiftAt(l, j), -d.moments[i][j]*precision.At(k, l))
					}
				}
			}
		}
	}
	omega := inverse(precision)
	for n, p := range pairs {
		gradient[p.at] += p.copies() * (d.count*omega.At(p.row, p.column) - squares.At(p.row, p.column)) / 2
		for i := range d.exogenous.columns {
			addSym(hessian, d.shiftAt(p.column, i), p.at, p.copies()*withColumns.At(i, p.row)/2)
			addSym(hessian, d.shiftAt(p.row, i), p.at, p.copies()*withColumns.At(i, p.column)/2)
		}
		for _, q := range pairs[n:] {
			product := omega.At(p.row, q.row)*omega.At(p.column, q.column) + omega.At(p.row, q.column)*omega.At(p.column, q.row)
			addSym(hessian, p.at, q.at, -d.count*p.copies()*q.copies()*product/4)
		}
	}
	return value
}

// firstStep returns the reduced forms' part of theta at their own maximum, by least squares.
func (d *data) firstStep() []float64 {
	if d.endogenous() == 0 {
		return nil
	}
	theta, moments, columns := make([]float64, d.size()), d.momentMatrix(), len(d.exogenous.columns)
	var shifts mat.Dense
	shifts.Mul(inverse(moments.Slice(0, columns, 0, columns)), moments.Slice(0, columns, columns, len(d.moments)))
	for k := range d.endogenous() {
		mat.Col(theta[d.shiftAt(k, 0):d.shiftAt(k+1, 0)], k, &shifts)
	}
	_, squares := d.errorMoments(theta)
	squares.Scale(1/d.count, squares)
	d.pack(theta, inverse(squares))
	return theta[d.own():]
}

// logMixing is the log Jacobian, for one row, of the change to internal errors.
func (d *data) logMixing() (sum float64) {
	for _, recipe := range d.residuals.recipes {
		sum += math.Log(recipe[len(recipe)-1])
	}
	return sum
}

// reducedScores returns the reduced forms' unweighted scores for the loaded span.
func (b *block) reducedScores(theta []float64) (scores [][]float64) {
	if b.endogenous() == 0 {
		return nil
	}
	errors := make([][]float64, b.endogenous())
	for k, residuals := range b.residuals.columns {
		errors[k] = b.index(equation{columns: b.exogenous.columns, first: b.shiftAt(k, 0)}, theta)
		vec.Affine(errors[k], -1, errors[k], 0)
		vec.AddScaled(errors[k], 1, residuals[b.first:b.end])
	}
	precision := b.unpack(theta)
	for k := range errors {
		standard := b.zeroRows()
		for l, column := range errors {
			vec.AddScaled(standard, precision.At(k, l), column)
		}
		for _, column := range b.exogenous.columns {
			scores = append(scores, b.product(1, standard, column[b.first:b.end]))
		}
	}
	omega := inverse(precision)
	for _, p := range b.pairs() {
		score := b.product(1, errors[p.row], errors[p.column])
		vec.Affine(score, -p.copies()/2, score, p.copies()*omega.At(p.row, p.column)/2)
		for g := 0; b.isFixed && g < b.groupCount(); g++ {
			row, _ := b.group(g)
			score[row] -= p.copies() * omega.At(p.row, p.column) / 2
		}
		scores = append(scores, score)
	}
	return scores
}
