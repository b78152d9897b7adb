package sparse

import (
	"context"
	"fmt"
)

// Weights is a spatial model's matrix W over all rows of a sample. It links only
// rows of one period.
type Weights struct {
	Layers []Layer
	// Lower and Upper are the ends of the open range of rho.
	Lower, Upper float64
	// MostThreads is how many log determinants fit in memory at once.
	MostThreads int
}

// A Layer is the matrix of one or more periods.
type Layer struct {
	Matrix *Matrix
	Plan   *Plan
	// Rows gives, for each of those periods, the sample's row for each row of the matrix.
	Rows [][]int
}

// Size returns the number of rows in all periods.
func (w *Weights) Size() (rows int) {
	for _, layer := range w.Layers {
		rows += len(layer.Rows) * layer.Matrix.Size()
	}
	return rows
}

// Gather returns the values at some rows.
func Gather(values []float64, rows []int) []float64 {
	gathered := make([]float64, len(rows))
	for i, row := range rows {
		gathered[i] = values[row]
	}
	return gathered
}

// Scatter undoes Gather.
func Scatter(values []float64, rows []int, gathered []float64) {
	for i, row := range rows {
		values[row] = gathered[i]
	}
}

// Lag returns W times values.
func (w *Weights) Lag(values []float64) []float64 {
	lag := make([]float64, len(values))
	for _, layer := range w.Layers {
		product := make([]float64, layer.Matrix.Size())
		for _, rows := range layer.Rows {
			layer.Matrix.Multiply(product, Gather(values, rows))
			Scatter(lag, rows, product)
		}
	}
	return lag
}

// Curve returns ln|I - rho W| over all periods.
func (w *Weights) Curve(ctx context.Context, threads int) *Curve {
	blocks := make([]Block, len(w.Layers))
	for i, layer := range w.Layers {
		blocks[i] = Block{Plan: layer.Plan, Count: len(layer.Rows)}
	}
	return NewCurve(ctx, blocks, w.Lower, w.Upper, min(threads, w.MostThreads))
}

// Solve returns (I - rho W)^-1 times values, which is how an outcome is simulated.
func (w *Weights) Solve(rho float64, values []float64) ([]float64, error) {
	if !(rho > w.Lower && rho < w.Upper) {
		return nil, fmt.Errorf("rho = %g is outside (%g, %g), the range that the neighbours allow", rho, w.Lower, w.Upper)
	}
	solution := make([]float64, len(values))
	for _, layer := range w.Layers {
		factor, err := layer.Plan.Factorise(rho)
		if err != nil {
			return nil, err
		}
		for _, rows := range layer.Rows {
			Scatter(solution, rows, factor.Solve(Gather(values, rows)))
		}
	}
	return solution, nil
}
