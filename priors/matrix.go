package priors

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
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

func scaledRows(matrix [][]float64, factor float64) (result [][]float64) {
	for _, row := range matrix {
		result = append(result, scaled(row, factor))
	}
	return result
}

// checkSpread checks a covariance, given by its diagonal or in full.
func checkSpread(diagonalName string, diagonal []float64, name string, matrix [][]float64) error {
	for j, value := range diagonal {
		if !positive(value) || !positive(1/value) {
			return fmt.Errorf("element %d of the %s is %v; give a positive, finite number", j+1, diagonalName, value)
		}
	}
	if len(matrix) == 0 {
		return nil
	}
	for i, row := range matrix {
		if len(row) != len(matrix) || slices.ContainsFunc(row, notFinite) {
			return fmt.Errorf("row %d of the %s is %v; give %d finite numbers in each of the %[4]d rows", i+1, name, row, len(matrix))
		}
		if !positive(row[i]) || !positive(1/row[i]) {
			return fmt.Errorf("row %d of the %s has %v on the diagonal; give a positive number", i+1, name, row[i])
		}
	}
	correlation := mat.NewSymDense(len(matrix), nil)
	for i, row := range matrix {
		for j := range i + 1 {
			scale := math.Sqrt(row[i]) * math.Sqrt(matrix[j][j])
			if math.Abs(row[j]-matrix[j][i]) > 1e-10*scale {
				return fmt.Errorf("the %s has %v in row %d, column %d but %v in row %[4]d, column %[3]d; make it symmetric", name, row[j], i+1, j+1, matrix[j][i])
			}
			correlation.SetSym(i, j, row[j]/scale)
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(correlation) || factor.Cond() > 1e15 {
		return fmt.Errorf("the %s is not positive definite; make the elements off the diagonal smaller", name)
	}
	return nil
}
