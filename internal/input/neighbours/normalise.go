package neighbours

import (
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
)

func (b *builder) normaliseRows() {
	for _, layer := range b.layers {
		for i := range layer.Matrix.Size() {
			sum := layer.Matrix.RowSum(i)
			_, values := layer.Matrix.Row(i)
			for k := range values {
				values[k] /= sum
			}
		}
	}
	b.note("Normalisation: row. Each row of W was divided by its sum.")
}

// spectrum returns the ends of the eigenvalues of all periods together.
func (b *builder) spectrum() (smallest, largest sparse.Extreme) {
	for _, layer := range b.layers {
		low, high := sparse.Extremes(layer.Matrix)
		smallest, largest = smallest.Lower(low), largest.Higher(high)
	}
	return smallest, largest
}

// settleSpectrum finds the range of rho, after any normalisation by the eigenvalue.
func (b *builder) settleSpectrum() (lower, upper float64, err error) {
	smallest, largest := b.spectrum()
	cyclic := largest.Value > 0
	if !cyclic {
		if b.normalisation() == byEigenvalue {
			return 0, 0, problem.InKey("neighbours.normalise", `every eigenvalue is 0, since no chain of neighbours returns to its start; use "row", or symmetric = true if the file lists each pair once`)
		}
		for _, layer := range b.layers {
			_, sum := layer.Matrix.RowSumRange()
			largest.Value = max(largest.Value, sum)
		}
		smallest.Value = -largest.Value
	}
	if largest.Value < 1/largestWeight {
		return 0, 0, problem.InKey("neighbours", "the weights are all but 0 (the largest eigenvalue is %g); set scale near the usual distance between neighbours", largest.Value)
	}
	lower, upper = sparse.Range(smallest, largest)
	uncertainty := max(smallest.Residual, largest.Residual) / largest.Value
	switch b.normalisation() {
	case byEigenvalue:
		for _, layer := range b.layers {
			layer.Plan.Scale(1 / largest.Value)
		}
		lower, upper = lower*largest.Value, upper*largest.Value
		b.note("Normalisation: eigenvalue. W was divided by %.10g, its largest eigenvalue over all periods.", largest.Value)
	case byNothing:
		b.note("Normalisation: none. The weights were used as they are.")
	}
	switch {
	case !cyclic:
		b.note("No chain of neighbours returns to its start, so W allows any rho. It is sought in (%.6g, %.6g), from the largest row sum.", lower, upper)
	case uncertainty > 0:
		b.note("W allows rho in (%.6g, %.6g). The eigenvalues behind that were found by iteration, to a relative residual of %.0e.", lower, upper, uncertainty)
	default:
		b.note("W allows rho in (%.6g, %.6g).", lower, upper)
	}
	return lower, upper, nil
}
