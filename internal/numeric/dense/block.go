// Package dense holds the kernels that the sparse factorisation spends its time
// in. It exists because gonum's matrix product has no register-blocked kernel
// and starts goroutines of its own.
package dense

import (
	"math"

	"gonum.org/v1/gonum/blas/gonum"
)

var blas gonum.Implementation

// A Block is a view of a matrix that is stored by rows.
type Block struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a block of zeros.
func New(rows, cols int) Block { return Over(make([]float64, rows*cols), rows, cols) }

// Over returns a block that uses the start of data.
func Over(data []float64, rows, cols int) Block {
	return Block{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Row returns row i, without copying it.
func (b Block) Row(i int) []float64 { return b.Data[i*b.Stride : i*b.Stride+b.Cols] }

// View returns the part of b whose first element is (i, j).
func (b Block) View(i, j, rows, cols int) Block {
	if rows == 0 || cols == 0 {
		return Block{Rows: rows, Cols: cols}
	}
	return Block{Rows: rows, Cols: cols, Stride: b.Stride, Data: b.Data[i*b.Stride+j:]}
}

// CopyFrom sets b to source.
func (b Block) CopyFrom(source Block) {
	for i := range b.Rows {
		copy(b.Row(i), source.Row(i))
	}
}

// TransposeFrom sets b to the transpose of source.
func (b Block) TransposeFrom(source Block) {
	for i := range source.Rows {
		for j, value := range source.Row(i) {
			b.Data[j*b.Stride+i] = value
		}
	}
}

// MirrorLower copies the lower triangle of a square block into the upper.
func (b Block) MirrorLower() {
	for i := range b.Rows {
		for j, value := range b.Row(i)[:i] {
			b.Data[j*b.Stride+i] = value
		}
	}
}

// Clone returns a copy that shares nothing with b.
func (b Block) Clone() Block {
	clone := New(b.Rows, b.Cols)
	clone.CopyFrom(b)
	return clone
}

// Pivots sums up the pivots of an elimination.
type Pivots struct {
	// LogProduct is the log of the determinant's absolute value.
	LogProduct float64
	Negative   int
	// Smallest is in absolute value, and NaN if any pivot was.
	Smallest float64
}

// Invert replaces a square block by its inverse, by Gauss-Jordan elimination
// down the diagonal, and adds its pivots to those given.
func (b Block) Invert(pivots *Pivots) {
	for k := range b.Rows {
		pivotRow := b.Row(k)
		pivot := pivotRow[k]
		pivots.LogProduct += math.Log(math.Abs(pivot))
		pivots.Smallest = min(pivots.Smallest, math.Abs(pivot))
		if pivot < 0 {
			pivots.Negative++
		}
		pivotRow[k] = 1
		reciprocal := 1 / pivot
		for j := range pivotRow {
			pivotRow[j] *= reciprocal
		}
		for i := range b.Rows {
			row := b.Row(i)
			if multiple := row[k]; i != k && multiple != 0 {
				row[k] = 0
				blas.Daxpy(len(row), -multiple, pivotRow, 1, row, 1)
			}
		}
	}
}
