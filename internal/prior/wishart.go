package prior

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
)

// InverseWishart is priors.InverseWishart with its scale as a full matrix.
type InverseWishart struct {
	DF    float64
	Scale [][]float64
}

// LogDensity returns the log density up to a constant, and -Inf for a matrix
// that is not positive definite.
func (w *InverseWishart) LogDensity(cov [][]float64) float64 {
	factor, ok := cholesky(cov)
	if !ok {
		return math.Inf(-1)
	}
	sum := 0.0
	for i, row := range inverseFromFactor(factor) {
		sum -= (w.DF+float64(len(cov))+1)*math.Log(factor[i][i]) + floats.Dot(row, w.Scale[i])/2
	}
	return sum
}

// Draw returns an exact draw. By Bartlett's decomposition its inverse is
// L^-T A'A L^-1, where LL' is the scale and A is lower triangular.
func (w *InverseWishart) Draw(rng *rand.Rand) [][]float64 {
	size := len(w.Scale)
	root, _ := cholesky(w.Scale)
	// Turn L into L A^-1, from the last column back.
	for j := size - 1; j >= 0; j-- {
		pivot := math.Sqrt(variate.Gamma(rng, (w.DF-float64(size-1-j))/2, 0.5))
		for k := j + 1; k < size; k++ {
			below := rng.NormFloat64()
			for _, row := range root {
				row[j] -= row[k] * below
			}
		}
		for _, row := range root {
			row[j] /= pivot
		}
	}
	cov := square(size)
	for i, row := range cov {
		for j := range row {
			row[j] = floats.Dot(root[i], root[j])
		}
	}
	return cov
}
