package optimise

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Beyond mostAxes parameters, the eigensystem is found within a subspace. It has that many powers of the
// information on the gradient, which hold any step, and on a random vector, which find the extreme curvatures.
const mostAxes, stepPowers, extremePowers = 200, 36, 14

// decomposeInPart is Rayleigh and Ritz's method in that subspace.
func (q *quadratic) decomposeInPart() {
	size, rng := len(q.gradient), rand.New(rand.NewPCG(1, 1))
	upper := q.information.RawSymmetric()
	times := func(x []float64) []float64 {
		image := make([]float64, size)
		for i := range image {
			row := upper.Data[i*upper.Stride:][i:size]
			image[i] += vec.Dot(row, x[i:])
			vec.AddScaled(image[i+1:], x[i], row[1:])
		}
		return image
	}
	// Only the inverse brings out a curvature that is lost in rounding beside the others.
	least := times
	if q.factor != nil {
		least = q.factor.solve
	}
	random := make([]float64, size)
	for j := range random {
		random[j] = rng.NormFloat64()
	}
	var axes [][]float64
	for _, vector := range slices.Concat(powers(q.gradient, times, stepPowers), powers(random, least, extremePowers)) {
		axes = extend(axes, vector)
	}
	within := mat.NewSymDense(len(axes), nil)
	for i, axis := range axes {
		image := times(axis)
		for j, other := range axes[:i+1] {
			within.SetSym(i, j, vec.Dot(image, other))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(within, true) {
		return
	}
	var turn mat.Dense
	eigen.VectorsTo(&turn)
	q.axes, q.curvatures = &mat.Dense{}, eigen.Values(nil)
	q.axes.Mul(mat.NewDense(len(axes), size, slices.Concat(axes...)).T(), &turn)
}

// powers returns an orthonormal basis of start and its images, up to that many.
func powers(start []float64, image func([]float64) []float64, count int) (basis [][]float64) {
	basis = extend(nil, start)
	for j := 0; j < len(basis) && len(basis) < count; j++ {
		basis = extend(basis, image(basis[j]))
	}
	return basis
}

// extend adds to an orthonormal basis what it leaves of a vector, unless that is rounding alone.
func extend(basis [][]float64, vector []float64) [][]float64 {
	rest := slices.Clone(vector)
	for range 2 {
		for _, known := range basis {
			vec.AddScaled(rest, -vec.Dot(rest, known), known)
		}
	}
	square := vec.Dot(rest, rest)
	if isNew := square > 1e-24*vec.Dot(vector, vector); !isNew {
		return basis
	}
	vec.Affine(rest, 1/math.Sqrt(square), rest, 0)
	return append(basis, rest)
}

// cholesky has the rows of the lower factor. gonum's is some five times slower, for want of vector kernels.
type cholesky [][]float64

// newCholesky returns nil unless the matrix is positive definite.
func newCholesky(matrix *mat.SymDense) (c cholesky) {
	// Each earlier row is read once for so many new ones, since the factor outgrows the cache.
	const together = 16
	size, upper := matrix.SymmetricDim(), matrix.RawSymmetric()
	var products [together]float64
	for first := 0; first < size; first += together {
		end := min(first+together, size)
		for j := first; j < end; j++ {
			c = append(c, make([]float64, j+1))
		}
		for k, row := range c {
			from := max(first, k)
			clear(products[:])
			vec.AddDots(products[:], row[:k], c[from:], 0)
			for j := from; j < end; j++ {
				if rest := upper.Data[k*upper.Stride+j] - products[j-from]; j > k {
					c[j][k] = rest / row[k]
				} else if row[k] = math.Sqrt(rest); !(rest > 0) {
					return nil
				}
			}
		}
	}
	return c
}

func (c cholesky) solve(b []float64) []float64 {
	x := slices.Clone(b)
	for j, row := range c {
		x[j] = (x[j] - vec.Dot(x[:j], row)) / row[j]
	}
	for j, row := range slices.Backward(c) {
		x[j] /= row[j]
		vec.AddScaled(x[:j], -x[j], row)
	}
	return x
}
