package bayes

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/priors"
)

// A Covariance integrates that of some normal errors over its inverse Wishart prior. With
// n rows whose sums of products are S, their density is then |Scale + S|^-(DF + n)/2, and
// the covariance is inverse Wishart with DF + n and Scale + S. It serves one chain.
type Covariance struct {
	// Squares is S, in full, which the caller sets before LogIntegral or Draw.
	Squares [][]float64
	// Slopes is the derivative of the last LogIntegral by each element of Squares.
	Slopes [][]float64

	df    float64
	scale [][]float64
	root  *basis.Normal
}

// NewCovariance returns the workspace for that many rows.
func NewCovariance(prior *priors.InverseWishart, rows float64) *Covariance {
	scale := prior.Matrix()
	size := len(scale)
	return &Covariance{Squares: basis.Square(size), Slopes: basis.Square(size), df: prior.DF + rows, scale: scale, root: basis.NewNormal(size)}
}

func (c *Covariance) setPosteriorScale(dst [][]float64) {
	for i, row := range dst {
		for j := range row {
			row[j] = c.scale[i][j] + c.Squares[i][j]
		}
	}
}

// LogIntegral returns the errors' log density up to a constant, and sets Slopes.
func (c *Covariance) LogIntegral() float64 {
	c.setPosteriorScale(c.Slopes)
	logDeterminant := invert(c.Slopes)
	for _, row := range c.Slopes {
		for j := range row {
			row[j] *= -c.df / 2
		}
	}
	return -c.df / 2 * logDeterminant
}

// Draw writes the upper triangle, by rows, of a draw given the errors. By Bartlett's
// decomposition it is R R', where R = L A^-1, LL' is the scale and A is lower triangular.
func (c *Covariance) Draw(rng *rand.Rand, dst []float64) {
	root, size := c.root.Precision, len(c.scale)
	c.setPosteriorScale(root)
	c.root.Factor(size)
	for j := size - 1; j >= 0; j-- {
		pivot := math.Sqrt(variate.Gamma(rng, (c.df-float64(size-1-j))/2, 0.5))
		for k := j + 1; k < size; k++ {
			below := rng.NormFloat64()
			for _, row := range root[k:] {
				row[j] -= row[k] * below
			}
		}
		for _, row := range root[j:] {
			row[j] /= pivot
		}
	}
	for i, row := range root {
		for _, other := range root[i:] {
			dst[0] = 0
			for k, value := range row[:i+1] {
				dst[0] += value * other[k]
			}
			dst = dst[1:]
		}
	}
}

// invert replaces a symmetric matrix by its inverse, by Gauss-Jordan elimination, and
// returns its log determinant. That is NaN unless the matrix is positive definite.
func invert(matrix [][]float64) (logDeterminant float64) {
	for k, pivotRow := range matrix {
		pivot := pivotRow[k]
		logDeterminant += math.Log(pivot)
		pivotRow[k] = 1
		for j := range pivotRow {
			pivotRow[j] /= pivot
		}
		for i, row := range matrix {
			if multiple := row[k]; i != k {
				row[k] = 0
				for j, value := range pivotRow {
					row[j] -= multiple * value
				}
			}
		}
	}
	return logDeterminant
}

// newWishartDensity is for a covariance C that is not integrated out. With P its inverse,
// the gradient is (P Scale P - (DF + size + 1) P)/2.
func newWishartDensity(p blockPrior, prior *priors.InverseWishart) density {
	scale := prior.Matrix()
	inverse, power := basis.Square(len(scale)), prior.DF+float64(len(scale)+1)
	return func(parameters, by []float64) float64 {
		for j, e := range p.block.Elements {
			inverse[e.Row][e.Column], inverse[e.Column][e.Row] = parameters[p.first+j], parameters[p.first+j]
		}
		logDensity := -power / 2 * invert(inverse)
		if math.IsNaN(logDensity - logDensity) {
			return math.Inf(-1)
		}
		for j, e := range p.block.Elements {
			copies := float64(1 + min(1, e.Column-e.Row))
			logDensity -= copies * scale[e.Row][e.Column] * inverse[e.Row][e.Column] / 2
			if by == nil {
				continue
			}
			slope := -power * inverse[e.Row][e.Column]
			for a, row := range scale {
				for b, value := range row {
					slope += inverse[e.Row][a] * value * inverse[b][e.Column]
				}
			}
			by[p.first+j] += copies * slope / 2
		}
		return logDensity
	}
}
