package basis

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/priors"
)

func (b *Basis) setPrior(p *priors.NormalDensity) {
	size, terms := b.Size(), len(b.Columns)
	b.prior.Mean = b.Theta(p.Mean)
	// Each pass multiplies by the recipes on the right and transposes.
	b.prior.Precision = p.Precision
	for range 2 {
		next := Square(size)
		for j := range size {
			for k, row := range b.prior.Precision {
				next[j][k] = vec.Dot(b.recipes[j%terms][:j%terms+1], row[j-j%terms:]) / b.factor(j)
			}
		}
		b.prior.Precision = next
	}
}

// LogPrior returns the log prior density of theta, and adds its gradient to gradient.
func (b *Basis) LogPrior(theta, gradient []float64) float64 {
	return b.prior.Quadratic(theta, gradient)
}

// IsFlat reports whether theta's prior is.
func (b *Basis) IsFlat() bool { return b.prior.Precision == nil }

// A Normal is the workspace of a normal distribution given by its precision and
// its Shift, which is the precision times the mean.
type Normal struct {
	Precision [][]float64
	Shift     []float64
}

// NewNormal returns a workspace of that dimension.
func NewNormal(dimension int) *Normal {
	return &Normal{Precision: Square(dimension), Shift: make([]float64, dimension)}
}

// Square returns a square matrix of zeros.
func Square(size int) [][]float64 {
	backing, rows := make([]float64, size*size), make([][]float64, size)
	for j := range rows {
		rows[j] = backing[j*size : (j+1)*size : (j+1)*size]
	}
	return rows
}

// SetConditional makes n the conditional of theta (equation 2.4). errors is the
// precision of the equations' errors, and n.Shift comes in as the likelihood's
// gradient at theta = 0.
func (b *Basis) SetConditional(n *Normal, errors func(a, b int) float64) {
	terms, rows := len(b.Columns), float64(len(b.Residuals[0]))
	for j, row := range n.Precision {
		clear(row)
		if b.prior.Precision != nil {
			copy(row, b.prior.Precision[j])
			n.Shift[j] += vec.Dot(row, b.prior.Mean)
		}
		for k := j % terms; k < len(row); k += terms {
			row[k] += rows * errors(j/terms, k/terms)
		}
	}
}

// Factor overwrites the lower triangle of the first size rows of Precision with
// its Cholesky factor L, and Shift with L^-1 Shift. It reports whether rounding
// left the precision positive definite.
func (n *Normal) Factor(size int) bool {
	for j, row := range n.Precision[:size] {
		for k, earlier := range n.Precision[:j] {
			row[k] = (row[k] - vec.Dot(row[:k], earlier)) / earlier[k]
		}
		pivot := row[j] - vec.Dot(row[:j], row)
		if positive := pivot > 0; !positive {
			return false
		}
		row[j] = math.Sqrt(pivot)
		n.Shift[j] = (n.Shift[j] - vec.Dot(row[:j], n.Shift)) / row[j]
	}
	return true
}

// Draw writes the mean plus sd times a draw about it to dst, after Factor.
func (n *Normal) Draw(rng *rand.Rand, dst []float64, sd float64) {
	for j := range dst {
		dst[j] = n.Shift[j] + sd*rng.NormFloat64()
	}
	n.Solve(dst)
}

// Solve overwrites x with L^-T x, after Factor. At x = Shift that is the mean.
func (n *Normal) Solve(x []float64) {
	for j := len(x) - 1; j >= 0; j-- {
		x[j] /= n.Precision[j][j]
		vec.AddScaled(x[:j], -x[j], n.Precision[j])
	}
}
