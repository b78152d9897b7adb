package frontier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The variants of a model that its tests and its bootstrap fit. Each shares the
// columns of the data that it comes from.

// naive drops eta. The reduced forms then stand apart, and least squares maximises them.
func (d data) naive() *data {
	d.offset += d.addReducedForms(append(make([]float64, d.own()), d.firstStep()...), nil, nil)
	d.residuals, d.exogenous, d.moments = equation{}, equation{}, nil
	return d.placed()
}

// efficient sets sigma_u to 0.
func (d data) efficient() *data {
	d.distribution, d.inefficiency, d.mean, d.shape = HalfNormal, equation{offset: math.Inf(-1)}, equation{}, equation{}
	return d.placed()
}

// widened puts more columns at the head of the frontier.
func (d data) widened(columns [][]float64) *data {
	d.frontier.columns, d.frontier.dummies = slices.Concat(columns, d.frontier.columns), d.frontier.dummies.after(len(columns))
	return d.placed()
}

// reweighted gives the rows other weights.
func (d data) reweighted(weights []float64) *data {
	d.weights, d.count, d.moments = weights, vec.Sum(weights), nil
	if d.isFixed {
		d.count -= d.firmCount()
	}
	columns := slices.Concat(d.exogenous.columns, d.residuals.columns)
	shorts := regress.Compress(columns, weights).Shorts(columns)
	for _, left := range shorts {
		row := make([]float64, len(shorts))
		for j, right := range shorts {
			row[j] = floats.Dot(left, right)
		}
		d.moments = append(d.moments, row)
	}
	return &d
}
