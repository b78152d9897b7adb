package spatial

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
)

// expectedPairs limits the pairs of rows for which the expectation of total
// efficiency is given, since that alone needs every element of S.
const expectedPairs = 4_000_000

// A spillover is what S = (I - rho W)^-1 does to a fit, by row of the sample.
type spillover struct {
	// total is S times each row's expected inefficiency.
	total, diagonal []float64
	// logExpected is ln E[exp(-S u) | e], or nil beyond expectedPairs.
	logExpected []float64
	// own and lagged are the means over rows of S 1 and S W 1.
	own, lagged multiplier
	logDet      float64
	// residual is the worst of the solves for total.
	residual float64
}

// A multiplier is a function of rho, at the estimate.
type multiplier struct{ value, slope float64 }

// spill factorises each layer once. It takes each row's inefficiency, given its residual.
func spill(ctx context.Context, w *sparse.Weights, rho float64, u []frontier.Conditional) (*spillover, error) {
	rows := len(u)
	s := &spillover{total: make([]float64, rows), diagonal: make([]float64, rows)}
	pairs := 0
	for _, layer := range w.Layers {
		pairs += layer.Matrix.Size() * layer.Matrix.Size() * len(layer.Rows)
	}
	if pairs <= expectedPairs {
		s.logExpected = make([]float64, rows)
	}
	means := meansOf(u)
	for _, layer := range w.Layers {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		factor, err := layer.Plan.Factorise(rho)
		if err != nil {
			return nil, err
		}
		s.logDet += float64(len(layer.Rows)) * factor.LogDet
		diagonal := factor.InverseDiagonal()
		for _, period := range layer.Rows {
			own := lists.Pick(means, period)
			total := factor.Solve(own)
			s.residual = max(s.residual, factor.Residual(total, own))
			sparse.Scatter(s.total, period, total)
			sparse.Scatter(s.diagonal, period, diagonal)
		}
		s.addMultipliers(layer, factor)
		if s.logExpected != nil {
			s.addExpected(layer, factor, u)
		}
	}
	return s, nil
}

func meansOf(u []frontier.Conditional) []float64 {
	means := make([]float64, len(u))
	for i := range u {
		means[i] = u[i].Mean()
	}
	return means
}

// addMultipliers uses dS/drho = S W S, and that S and W commute.
func (s *spillover) addMultipliers(layer sparse.Layer, factor *sparse.Factor) {
	lag := func(x []float64) []float64 {
		product := make([]float64, len(x))
		layer.Matrix.Multiply(product, x)
		return product
	}
	share := float64(len(layer.Rows)) / float64(len(s.total))
	level := factor.Solve(models.Constant(layer.Matrix.Size()).Values)
	slope := factor.Solve(lag(level))
	s.own.value += share * floats.Sum(level)
	s.own.slope += share * floats.Sum(slope)
	s.lagged.value += share * floats.Sum(lag(level))
	s.lagged.slope += share * floats.Sum(lag(slope))
}

// addExpected takes S a column at a time. The rows' inefficiencies are
// independent given the residuals, so the expectation is a product over them.
func (s *spillover) addExpected(layer sparse.Layer, factor *sparse.Factor, u []frontier.Conditional) {
	unit := make([]float64, layer.Matrix.Size())
	for j := range unit {
		clear(unit)
		unit[j] = 1
		for i, element := range factor.Solve(unit) {
			if element == 0 {
				continue
			}
			for _, period := range layer.Rows {
				s.logExpected[period[i]] += u[period[j]].LogExpectation(element)
			}
		}
	}
}

// columns gives the paper's equations 15 and 16 for each row.
func (s *spillover) columns(u []frontier.Conditional) []models.Column {
	direct := floats.MulTo(make([]float64, len(u)), s.diagonal, meansOf(u))
	indirect := floats.SubTo(make([]float64, len(u)), s.total, direct)
	columns := []models.Column{
		{Name: "inefficiency_total", Values: s.total},
		{Name: "inefficiency_direct", Values: direct},
		{Name: "inefficiency_indirect", Values: indirect},
		{Name: "efficiency_total", Values: exponentials(-1, s.total)},
		{Name: "efficiency_direct", Values: exponentials(-1, direct)},
		{Name: "efficiency_indirect", Values: exponentials(-1, indirect)},
		{Name: "share_direct", Values: floats.DivTo(make([]float64, len(u)), direct, s.total)},
		{Name: "share_indirect", Values: floats.DivTo(make([]float64, len(u)), indirect, s.total)},
	}
	if s.logExpected != nil {
		columns = append(columns, models.Column{Name: "efficiency_total_expected", Values: exponentials(1, s.logExpected)})
	}
	return columns
}

func exponentials(sign float64, values []float64) []float64 {
	result := make([]float64, len(values))
	for i, value := range values {
		result[i] = math.Exp(sign * value)
	}
	return result
}

// neighbourCounts returns the number of neighbours of each row.
func neighbourCounts(w *sparse.Weights, rows int) models.Column {
	counts := make([]float64, rows)
	for _, layer := range w.Layers {
		for _, period := range layer.Rows {
			for i, row := range period {
				columns, _ := layer.Matrix.Row(i)
				counts[row] = float64(len(columns))
			}
		}
	}
	return models.Column{Name: "neighbours", Values: counts}
}

// describe sums up each column over the rows.
func describe(columns []models.Column) models.Table {
	table := results.NewTable("spatial_efficiency", "Inefficiency with its spillovers, over rows", "measure", "mean", "min", "median", "max")
	for _, column := range columns {
		figures := diagnostics.Quantiles(slices.Clone(column.Values), 0, 0.5, 1)
		results.AddRow(&table, column.Name, stat.Mean(column.Values, nil), figures[0], figures[1], figures[2])
	}
	return table
}
