package regress

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// leastDummies is the number from which dummies are worth treating apart.
const leastDummies = 40

// dummies are a run of columns of which at most one is not 0 in any row, as those of a factor are.
type dummies struct {
	first, end int
	entries
}

// entries are the dummies' values that are not 0, in the order of the rows.
type entries struct {
	list []entry
	// starts gives each row's first entry, and then the end.
	starts []int32
}

type entry struct {
	row, column int32
	value       float64
}

// HasDummies reports whether there are enough among the columns for a Sparse.
func HasDummies(columns [][]float64) bool { return findDummies(columns) != nil }

// findDummies returns the longest such run, or nil if it is short.
func findDummies(columns [][]float64) *dummies {
	if len(columns) < leastDummies {
		return nil
	}
	// A run that takes in a row's next value must begin at free[row] or later.
	d, first, free := &dummies{}, 0, make([]int, len(columns[0]))
	for j, column := range columns {
		for row, value := range column {
			if value != 0 {
				first, free[row] = max(first, free[row]), j+1
			}
		}
		if j+1-first > d.end-d.first {
			d.first, d.end = first, j+1
		}
	}
	if d.end-d.first < leastDummies {
		return nil
	}
	d.entries = d.collect(columns, func(column []float64) []float64 { return column })
	return d
}

// collect finds the entries of the dummies, each put through arrange.
func (d *dummies) collect(columns [][]float64, arrange func([]float64) []float64) (e entries) {
	for j := d.first; j < d.end; j++ {
		column := arrange(columns[j])
		if e.starts == nil {
			e.starts = make([]int32, len(column)+1)
		}
		for row, value := range column {
			if value != 0 {
				e.list = append(e.list, entry{int32(row), int32(j), value})
				e.starts[row+1]++
			}
		}
	}
	slices.SortStableFunc(e.list, func(a, b entry) int { return int(a.row - b.row) })
	for row := range e.starts[1:] {
		e.starts[row+1] += e.starts[row]
	}
	return e
}

// within returns the entries of so many rows, from the given one.
func (e entries) within(from, rows int) []entry { return e.list[e.starts[from]:e.starts[from+rows]] }

// others returns the places of the other columns, among so many.
func (d *dummies) others(size int) (places []int) {
	for j := range size {
		if j < d.first || j >= d.end {
			places = append(places, j)
		}
	}
	return places
}

// products returns each dummy's weighted product with a value for each entry, at its place among so many.
func (d *dummies) products(size int, weights []float64, value func(entry) float64) []float64 {
	sums := make([]float64, size)
	for _, e := range d.list {
		product := e.value * value(e)
		if weights != nil {
			product *= weights[e.row]
		}
		sums[e.column] += product
	}
	return sums
}

// regressor returns the dummies' weighted sums of squares, and the regression of any column on them alone.
func (d *dummies) regressor(size int, weights []float64) (squares []float64, regress func(y []float64) []float64) {
	squares = d.products(size, weights, func(e entry) float64 { return e.value })
	return squares, func(y []float64) []float64 {
		coefficients := d.products(size, weights, func(e entry) float64 { return y[e.row] })
		for j, square := range squares {
			if square > 0 {
				coefficients[j] /= square
			}
		}
		return coefficients
	}
}

// shorten is Compress for distinct columns. Each dummy takes an axis of its own,
// and only what the dummies leave of the other columns is factorised.
func (d *dummies) shorten(columns [][]float64, weights []float64, length int) [][]float64 {
	squares, regress := d.regressor(length, weights)
	shorts, others, lengths := make([][]float64, len(columns)), d.others(len(columns)), make([]float64, length)
	for j := d.first; j < d.end; j++ {
		shorts[j], lengths[j] = make([]float64, length), math.Sqrt(squares[j])
		shorts[j][j] = lengths[j]
	}
	var rests [][]float64
	for _, j := range others {
		coefficients, rest := regress(columns[j]), slices.Clone(columns[j])
		for _, e := range d.list {
			rest[e.row] -= coefficients[e.column] * e.value
		}
		vec.Mul(coefficients, coefficients, lengths)
		shorts[j], rests = coefficients, append(rests, rest)
	}
	for i, short := range triangle(rests, weights, len(rests)) {
		for k, place := range others {
			shorts[others[i]][place] = short[k]
		}
	}
	return shorts
}
