package mundlak

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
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
	columns regress.Columns
	outcome []float64
	// By row: the departures of those two from their means.
	departures        regress.Columns
	outcomeDepartures []float64
	// within has the cross-products of all the departures, unless many dummies make the rows cheaper.
	within   [][]float64
	unitRows [][]int
}

func reduce(m *panel.Model) *statistics {
	s := &statistics{rows: float64(m.Sample().Rows()), unitRows: m.Rows, counts: m.Counts}
	s.columns, s.outcome = m.Frontier.Arranged(s.meansOf), s.meansOf(m.Frontier.Residuals[0])
	s.departures, s.outcomeDepartures = m.Frontier.Arranged(s.departuresOf), s.departuresOf(m.Frontier.Residuals[0])
	if s.departures.Sparse != nil {
		return s
	}
	all := append(slices.Clip(s.departures.Dense), s.outcomeDepartures)
	s.within = basis.Square(len(all))
	for j, departure := range all {
		basis.Project(s.within[j], all, 0, departure)
	}
	return s
}

func (s *statistics) meansOf(column []float64) []float64 {
	means := make([]float64, len(s.unitRows))
	for unit, rows := range s.unitRows {
		for _, row := range rows {
			means[unit] += column[row]
		}
		means[unit] /= s.counts[unit]
	}
	return means
}

func (s *statistics) departuresOf(column []float64) []float64 {
	departures := slices.Clone(column)
	for unit, mean := range s.meansOf(column) {
		for _, row := range s.unitRows[unit] {
			departures[row] -= mean
		}
	}
	return departures
}

// withinNoise writes each row's noise less its firm's mean, which u does not touch.
func (s *statistics) withinNoise(dst, theta []float64) {
	copy(dst, s.outcomeDepartures)
	s.departures.AddTo(dst, -1, theta, 0)
}

// withinSquares returns the sum of squares of that, and adds scale times its gradient to gradient unless that is nil.
func (l *likelihood) withinSquares(theta, gradient []float64, scale float64) (squares float64) {
	if l.within == nil {
		l.noise = slices.Grow(l.noise[:0], len(l.outcomeDepartures))[:len(l.outcomeDepartures)]
		l.withinNoise(l.noise, theta)
		squares = vec.Dot(l.noise, l.noise)
		if gradient != nil {
			vec.Affine(l.noise, -2*scale, l.noise, 0)
			l.departures.AddDots(gradient, l.noise, 0)
		}
		return squares
	}
	last := len(theta)
	squares = l.within[last][last]
	for j, row := range l.within[:last] {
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
	s.columns.AddTo(dst, 1, theta, from)
}
