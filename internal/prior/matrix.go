package prior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

func square(size int) [][]float64 { return rowsOf(make([]float64, size*size), size) }

func rowsOf(data []float64, size int) [][]float64 {
	rows := make([][]float64, size)
	for i := range rows {
		rows[i] = data[i*size : (i+1)*size : (i+1)*size]
	}
	return rows
}

func diagonalMatrix(diagonal []float64) [][]float64 {
	matrix := square(len(diagonal))
	for i, value := range diagonal {
		matrix[i][i] = value
	}
	return matrix
}

// cholesky returns the lower triangular L with LL' = matrix.
func cholesky(matrix [][]float64) (factor [][]float64, ok bool) {
	size, data := len(matrix), slices.Concat(matrix...)
	_, ok = lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: size, Stride: size, Data: data})
	factor = rowsOf(data, size)
	for i, row := range factor {
		clear(row[i+1:])
	}
	return factor, ok && !math.IsNaN(floats.Sum(data))
}

// inverseFromFactor returns the inverse of LL'.
func inverseFromFactor(factor [][]float64) [][]float64 {
	size, data := len(factor), slices.Concat(factor...)
	lapack64.Potri(blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: size, Stride: size, Data: data})
	inverse := rowsOf(data, size)
	for i, row := range inverse {
		for j := range i {
			inverse[j][i] = row[j]
		}
	}
	return inverse
}
