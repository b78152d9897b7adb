// Package sparse does the algebra of I - rho W for a large sparse W that is not
// negative and has a zero diagonal: its range of rho, log determinant, solves,
// and the diagonal of its inverse. It knows no frontier and no file.
package sparse

import (
	"math"
	"slices"
)

// A Matrix is square and stored by rows. Row i has the elements Start[i] to
// Start[i+1] of Column and Value, with columns rising and values above zero.
type Matrix struct {
	Start  []int
	Column []int32
	Value  []float64
}

// Empty returns a matrix with no rows yet, and room for that many elements.
func Empty(capacity int) *Matrix {
	return &Matrix{Start: []int{0}, Column: make([]int32, 0, capacity), Value: make([]float64, 0, capacity)}
}

// Add puts an element at the end of the row being built. Zeros are left out.
func (m *Matrix) Add(column int32, value float64) {
	if value != 0 {
		m.Column, m.Value = append(m.Column, column), append(m.Value, value)
	}
}

// EndRow closes the row being built.
func (m *Matrix) EndRow() { m.Start = append(m.Start, len(m.Column)) }

// Size returns the number of rows.
func (m *Matrix) Size() int { return len(m.Start) - 1 }

// Row returns the elements of row i, without copying them.
func (m *Matrix) Row(i int) (columns []int32, values []float64) {
	return m.Column[m.Start[i]:m.Start[i+1]], m.Value[m.Start[i]:m.Start[i+1]]
}

// At returns the element in row i and column j.
func (m *Matrix) At(i, j int) float64 {
	columns, values := m.Row(i)
	if k, found := slices.BinarySearch(columns, int32(j)); found {
		return values[k]
	}
	return 0
}

// Multiply sets product to m times x.
func (m *Matrix) Multiply(product, x []float64) {
	for i := range m.Size() {
		columns, values := m.Row(i)
		sum := 0.0
		for k, j := range columns {
			sum += values[k] * x[j]
		}
		product[i] = sum
	}
}

// RowSum returns the sum of row i.
func (m *Matrix) RowSum(i int) float64 {
	_, values := m.Row(i)
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	return sum
}

// RowSumRange returns the smallest and the largest sum of a row.
func (m *Matrix) RowSumRange() (smallest, largest float64) {
	smallest = math.Inf(1)
	for i := range m.Size() {
		sum := m.RowSum(i)
		smallest, largest = min(smallest, sum), max(largest, sum)
	}
	return smallest, largest
}

// pattern is the places of a matrix's elements, or the edges of a graph.
type pattern struct {
	start  []int
	column []int32
}

func (m *Matrix) pattern() pattern { return pattern{m.Start, m.Column} }

func (p pattern) size() int { return len(p.start) - 1 }

func (p pattern) row(i int32) []int32 { return p.column[p.start[i]:p.start[i+1]] }

func (p pattern) transposed() pattern {
	n := p.size()
	t := pattern{make([]int, n+1), make([]int32, len(p.column))}
	for _, j := range p.column {
		t.start[j+1]++
	}
	for i := range n {
		t.start[i+1] += t.start[i]
	}
	next := slices.Clone(t.start)
	for i := range int32(n) {
		for _, j := range p.row(i) {
			t.column[next[j]] = i
			next[j]++
		}
	}
	return t
}

// undirected returns the graph with an edge wherever p has one in either direction.
func (p pattern) undirected() pattern {
	t := p.transposed()
	if slices.Equal(p.start, t.start) && slices.Equal(p.column, t.column) {
		return p
	}
	both := pattern{make([]int, 1, len(p.start)), make([]int32, 0, 2*len(p.column))}
	for i := range int32(p.size()) {
		a, b := p.row(i), t.row(i)
		for len(a) > 0 && len(b) > 0 {
			next := min(a[0], b[0])
			both.column = append(both.column, next)
			if a[0] == next {
				a = a[1:]
			}
			if b[0] == next {
				b = b[1:]
			}
		}
		both.column = append(append(both.column, a...), b...)
		both.start = append(both.start, len(both.column))
	}
	return both
}
