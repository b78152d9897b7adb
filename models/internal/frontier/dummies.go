package frontier

import (
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/dense"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// dummies are an equation's, if it has many. A span's rows touch few of them, so the Hessian
// is summed by their plain coefficients, and only its total is taken to the orthogonal columns'.
type dummies struct {
	// The Sparse is in the data's order, and its columns begin at the equation's column at.
	*regress.Sparse
	at    int
	plain [][]float64
}

func (d *data) findDummies(design models.Design, e equation, weights []float64) dummies {
	found := dummies{Sparse: regress.NewSparse(design.Columns(), e.recipes, weights), plain: design.Columns()}
	if found.Sparse == nil || d.order == nil {
		return found
	}
	arrange := func(column []float64) []float64 { return inference.Pick(column, d.order) }
	found.Sparse = found.Arranged(arrange)
	for j, column := range found.plain {
		found.plain[j] = arrange(column)
	}
	return found
}

// after returns the dummies of an equation that has so many more columns at its head.
func (m dummies) after(columns int) dummies {
	m.at += columns
	return m
}

// slopeColumn returns the span's part of a column, or nil for a plain dummy that is 0 there.
func (b *block) slopeColumn(e equation, j int) []float64 {
	if !b.isPlain || !e.dummies.IsDummy(j-e.dummies.at) {
		return e.columns[j][b.first:b.end]
	}
	if values := e.dummies.plain[j-e.dummies.at][b.first:b.end]; vec.Dot(values, values) != 0 {
		return values
	}
	return nil
}

// pullDummies takes the sums of all the spans from the plain coefficients.
func (d *data) pullDummies(s *sums) {
	for _, e := range d.linearEquations() {
		if e.dummies.Sparse != nil {
			e.dummies.PullDummies(s.gradient[e.first+e.dummies.at:])
			e.dummies.PullSquare(dense.Over(s.half, len(s.gradient), len(s.gradient)), e.first+e.dummies.at)
		}
	}
}

// linearEquations are those that are taken off the outcome.
func (d *data) linearEquations() [3]equation {
	return [3]equation{d.frontier, d.residuals, d.exogenous}
}
