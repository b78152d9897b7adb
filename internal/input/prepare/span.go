package prepare

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
)

// A span is all weighted sums of some terms. It finds a term that is in the
// model under another name, such as log(K) beside a centred translog.
type span struct {
	compressed *regress.Compressed
	basis      *regress.Basis
	// independent is the terms less those that earlier ones explain.
	independent []formula.Term
}

func newSpan(compressed *regress.Compressed, terms []formula.Term) span {
	s := span{compressed: compressed, basis: regress.NewBasis(compressed.Shorts(columnsOf(terms)))}
	for j, term := range terms {
		if !slices.Contains(s.basis.Dependent, j) {
			s.independent = append(s.independent, term)
		}
	}
	return s
}

func (s span) holds(term formula.Term) bool {
	// The square of the tolerance at which regress calls a column dependent.
	const tolerance = 1e-14
	short := s.compressed.Short(term.Values)
	return s.basis.Regress(short).SumOfSquares <= tolerance*floats.Dot(short, short)
}

func columnsOf(terms []formula.Term) [][]float64 {
	columns := make([][]float64, len(terms))
	for j, term := range terms {
		columns[j] = term.Values
	}
	return columns
}
