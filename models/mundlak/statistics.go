package mundlak

import (
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// statistics reduce the panel to firm means and within-firm cross-products, so
// that a sweep costs nothing for further rows of a firm.
type statistics struct {
	rows float64
	// By unit: its rows, and its means of the basis and of the outcome.
	counts  []float64
	columns [][]float64
	outcome []float64
	// The basis and then the outcome as departures from those means, by row, and
	// their cross-products.
	departures, within [][]float64
	unitRows           [][]int
}

func reduce(m *panel.Model) *statistics {
	terms := len(m.Frontier.Columns)
	s := &statistics{rows: float64(m.Sample().Rows()), within: basis.Square(terms + 1), unitRows: m.Rows, counts: m.Counts}
	var means [][]float64
	for _, column := range append(m.Frontier.Columns[:terms:terms], m.Frontier.Residuals[0]) {
		mean, departure := make([]float64, len(m.Rows)), make([]float64, len(column))
		for unit, rows := range m.Rows {
			for _, row := range rows {
				mean[unit] += column[row] / s.counts[unit]
			}
			for _, row := range rows {
				departure[row] = column[row] - mean[unit]
			}
		}
		means, s.departures = append(means, mean), append(s.departures, departure)
	}
	s.columns, s.outcome = means[:terms], means[terms]
	for j, departure := range s.departures {
		basis.Project(s.within[j], s.departures, 0, departure)
	}
	return s
}

// withinSquares returns the within-firm sum of squared noise, which u does not
// touch, and adds scale times its gradient to gradient unless that is nil.
func (s *statistics) withinSquares(theta, gradient []float64, scale float64) float64 {
	last := len(theta)
	squares := s.within[last][last]
	for j, row := range s.within[:last] {
		fitted := vec.Dot(theta, row)
		squares += theta[j] * (fitted - 2*row[last])
		if gradient != nil {
			gradient[j] += scale * 2 * (fitted - row[last])
		}
	}
	return max(squares, 0)
}

// implied writes the u that would make the mean noise zero, for the units from the given one.
func (s *statistics) implied(dst []float64, from int, theta []float64) {
	vec.Affine(dst, -1, s.outcome[from:], 0)
	for j, column := range s.columns {
		vec.AddScaled(dst, theta[j], column[from:])
	}
}
