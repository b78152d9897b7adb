package regress

import "github.com/bsfa-go/bsfa/internal/numeric/vec"

// Columns are a design's orthogonal columns, in whichever form is the faster to multiply by.
type Columns struct {
	// Dense may be nil if Sparse is not.
	Dense  [][]float64
	Sparse *Sparse
}

// Arranged returns the columns put through a linear map.
func (c Columns) Arranged(arrange func(column []float64) []float64) Columns {
	arranged := Columns{Sparse: c.Sparse.Arranged(arrange)}
	for j := 0; c.Sparse == nil && j < len(c.Dense); j++ {
		arranged.Dense = append(arranged.Dense, arrange(c.Dense[j]))
	}
	return arranged
}

// AddTo adds sign times the columns times their coefficients to dst, over the rows from the given one.
func (c Columns) AddTo(dst []float64, sign float64, coefficients []float64, from int) {
	if c.Sparse != nil {
		c.Sparse.AddTo(dst, sign, coefficients, from)
	} else {
		vec.AddColumns(dst, sign, coefficients, c.Dense, from)
	}
}

// AddDots adds each column's product with x to its element of dst, over the rows from the given one.
func (c Columns) AddDots(dst, x []float64, from int) {
	if c.Sparse != nil {
		c.Sparse.AddDots(dst, x, from)
	} else {
		vec.AddDots(dst, x, c.Dense, from)
	}
}

// AddBlockDots is AddDots for one of a pass's blocks. Their sum needs the Sparse's PullPlain.
func (c Columns) AddBlockDots(dst, x []float64, from int) {
	if c.Sparse != nil {
		c.Sparse.AddPlainDots(dst, x, from)
	} else {
		vec.AddDots(dst, x, c.Dense, from)
	}
}
