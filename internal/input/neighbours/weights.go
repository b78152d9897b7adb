package neighbours

import (
	"context"
	"fmt"

	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
)

// Weights is the normalised matrix W over all rows of a sample. It links only
// rows of one period.
type Weights struct {
	Layers []Layer
	// Lower and Upper are the ends of the open range of rho.
	Lower, Upper float64
	// Findings say how W was made, and name islands and unmatched ids.
	Findings models.Findings
	// workBytes is the memory of one log determinant.
	workBytes float64
}

// A Layer is the matrix of one or more periods.
type Layer struct {
	Matrix *sparse.Matrix
	Plan   *sparse.Plan
	// Rows gives, for each of those periods, the sample's row for each row of the matrix.
	Rows [][]int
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

// slowOperations is about a minute's arithmetic for one core.
const slowOperations = 2e12

func (b *builder) plan(w *Weights) error {
	var matrixBytes, factorBytes, operations float64
	for i := range w.Layers {
		layer := &w.Layers[i]
		layer.Plan = sparse.Analyse(layer.Matrix)
		matrixBytes += bytesPerLink * float64(len(layer.Matrix.Value))
		cost := layer.Plan.Cost()
		factorBytes, w.workBytes = max(factorBytes, cost.FactorBytes), max(w.workBytes, cost.WorkBytes)
		operations += cost.Operations
	}
	if operations > slowOperations {
		b.warn("neighbours_slow", "The fit needs about 25 factorisations of %.0e operations each, which may take hours. %s.", operations, fewerLinks)
	}
	return checkMemory(matrixBytes+factorBytes, "factorising I - rho W", fewerLinks+", above all between firms that are far apart")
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

// Curve returns ln|I - rho W| over all periods. It uses as many of the threads as memory allows.
func (w *Weights) Curve(ctx context.Context, threads int) *sparse.Curve {
	blocks := make([]sparse.Block, len(w.Layers))
	for i, layer := range w.Layers {
		blocks[i] = sparse.Block{Plan: layer.Plan, Count: len(layer.Rows)}
	}
	threads = int(min(float64(threads), memoryLimit()/2/w.workBytes))
	return sparse.NewCurve(ctx, blocks, w.Lower, w.Upper, threads)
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
