package analysis

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
)

// A Measure is one quantity for each of some rows, firms or periods.
type Measure struct {
	Name   string
	Values []Interval
}

// Columns returns the estimates and their bounds, as files name them.
func (f Measure) Columns() []models.Column {
	values := lists.Zeros(3, len(f.Values))
	for i, interval := range f.Values {
		values[0][i], values[1][i], values[2][i] = interval.Estimate, interval.Lower, interval.Upper
	}
	return []models.Column{{Name: f.Name, Values: values[0]}, {Name: f.Name + "_lower", Values: values[1]}, {Name: f.Name + "_upper", Values: values[2]}}
}

// A spreader finds the intervals of many quantities in one pass over their draws.
type spreader interface {
	add(values []float64)
	interval(i int, estimate float64) Interval
}

func measureOf(name string, spread spreader, estimates []float64) Measure {
	measure := Measure{name, make([]Interval, len(estimates))}
	for i, estimate := range estimates {
		measure.Values[i] = spread.interval(i, estimate)
	}
	return measure
}

// manyRows is the size of sample beyond which rowDraws are too few for quantiles.
// Their sd is then both nearer the mark and cheaper.
const manyRows = 20_000

// newSpreader is for smooth functions of beta and for changes of inefficiency, which are near normal.
func (f *Fit) newSpreader(count, draws int) spreader {
	if f.Sample.Rows() > manyRows {
		return &moments{sums: make([]float64, count), squares: make([]float64, count)}
	}
	return newSpreads(count, draws)
}

// moments sums each quantity's departures from its first draw, and their squares.
type moments struct {
	seen                 float64
	first, sums, squares []float64
}

func (m *moments) add(values []float64) {
	m.seen++
	if m.first == nil {
		m.first = slices.Clone(values)
	}
	first, sums, squares := m.first[:len(values)], m.sums[:len(values)], m.squares[:len(values)]
	for i, x := range values {
		gap := x - first[i]
		sums[i] += gap
		squares[i] += gap * gap
	}
}

func (m *moments) interval(i int, estimate float64) Interval {
	return normalInterval(estimate, math.Sqrt((m.squares[i]-m.sums[i]*m.sums[i]/m.seen)/(m.seen-1)))
}
