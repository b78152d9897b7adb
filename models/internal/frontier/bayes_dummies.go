package frontier

import (
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/sampler"
)

// withSparse returns the data as a chain takes them, which can spare the last digits that the sparse form costs.
func (d data) withSparse() *data {
	d.frontier.sparse, d.exogenous.sparse = d.frontier.dummies.Sparse, d.exogenous.dummies.Sparse
	return &d
}

func (d *data) hasDummies() bool { return d.frontier.sparse != nil || d.exogenous.sparse != nil }

// sparseColumns counts the leading columns that the sparse form stands for.
func (e equation) sparseColumns() int {
	if e.sparse == nil {
		return 0
	}
	return e.sparse.Size()
}

// addTo adds sign times the index, less its offset, to dst, over the rows from the given one.
func (e equation) addTo(dst []float64, sign float64, coefficients []float64, from int) {
	own, dense := e.of(coefficients), e.sparseColumns()
	if e.sparse != nil {
		e.sparse.AddTo(dst, sign, own, from)
	}
	vec.AddColumns(dst, sign, own[dense:], e.columns[dense:], from)
}

// addDots adds each column's product with x to the gradient.
func (e equation) addDots(gradient, x []float64, from int) {
	own, dense := e.of(gradient), e.sparseColumns()
	if e.sparse != nil {
		e.sparse.AddDots(own, x, from)
	}
	vec.AddDots(own[dense:], x, e.columns[dense:], from)
}

func (d *data) crowds() []sampler.Crowd {
	crowds := basis.AppendCrowd(nil, d.frontier.sparse, d.frontier.first)
	for k := range d.endogenous() {
		crowds = basis.AppendCrowd(crowds, d.exogenous.sparse, d.shiftAt(k, 0))
	}
	return crowds
}

// byRows stands in for the sums of products and the columns of a fusedPass, which many dummies would make large.
type byRows struct {
	*tiles
	// cell is each row's, in the data's order.
	cell []int
	// residual and weighted are by row, and cellResidual and cellMeanU by cell.
	residual, weighted, cellResidual, cellMeanU []float64
}

func newByRows(t *tiles) *byRows {
	r := &byRows{
		tiles: t, cell: make([]int, t.rows()), residual: make([]float64, t.rows()), weighted: make([]float64, t.rows()),
		cellResidual: make([]float64, t.cells), cellMeanU: make([]float64, t.cells),
	}
	for row := range r.cell {
		if r.cell[row] = row; t.cellOf != nil {
			r.cell[row] = t.cellOf[t.sampleRow(row)]
		}
	}
	return r
}

// setResiduals returns their weighted sum of squares.
func (r *byRows) setResiduals(coefficients []float64) float64 {
	copy(r.residual, r.outcome)
	for _, e := range r.linearEquations() {
		e.addTo(r.residual, -1, coefficients, 0)
	}
	clear(r.cellResidual)
	for row, cell := range r.cell {
		r.cellResidual[cell] += r.residual[row]
	}
	if copy(r.weighted, r.residual); r.weights != nil {
		vec.Mul(r.weighted, r.weighted, r.weights)
	}
	return vec.Dot(r.weighted, r.residual)
}

// addGradient follows setResiduals and the tiles, which fill in cellMeanU.
func (r *byRows) addGradient(gradient []float64, tau float64) {
	for row, cell := range r.cell {
		r.weighted[row] = tau * (r.weighted[row] + r.cellMeanU[cell])
	}
	for _, e := range r.linearEquations() {
		e.addDots(gradient, r.weighted, 0)
	}
}
