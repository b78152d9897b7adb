// Package regress does least squares.
package regress

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// BlockRows keeps a block of every column in the processor's nearest cache.
const BlockRows = 256

// Compressed stands for some weighted columns by the R of a QR
// factorisation. Its short columns have the same inner products as the long
// ones, so every regression among them is found without reading the rows again.
type Compressed struct {
	// Count is the sum of the weights.
	Count float64

	// long has the distinct columns, and leads the number of 0s that each begins with.
	long, short [][]float64
	leads       []int
}

// Compress reads the columns once. A column may be given more than once, and
// weights may be nil.
func Compress(columns [][]float64, weights []float64) *Compressed {
	return compress(columns, weights, findDummies)
}

func compress(columns [][]float64, weights []float64, find func([][]float64) *dummies) *Compressed {
	c := &Compressed{}
	for _, column := range columns {
		if c.find(column) < 0 {
			c.long, c.leads = append(c.long, column), append(c.leads, lead(column))
		}
	}
	if len(c.long) == 0 {
		return c
	}
	c.Count = float64(len(c.long[0]))
	if weights != nil {
		c.Count = vec.Sum(weights)
	}
	if d := find(c.long); d != nil {
		c.short = d.shorten(c.long, weights, len(columns))
	} else {
		c.short = triangle(c.long, weights, len(columns))
	}
	return c
}

// triangle returns the columns of R, at that length.
func triangle(columns [][]float64, weights []float64, length int) (short [][]float64) {
	block := make([][]float64, len(columns))
	for j := range block {
		block[j], short = make([]float64, BlockRows), append(short, make([]float64, length))
	}
	for start := 0; len(columns) > 0 && start < len(columns[0]); start += BlockRows {
		end := min(start+BlockRows, len(columns[0]))
		for j, column := range columns {
			block[j] = append(block[j][:0], column[start:end]...)
		}
		for i := 0; weights != nil && i < end-start; i++ {
			root := math.Sqrt(weights[start+i])
			for _, column := range block {
				column[i] *= root
			}
		}
		absorb(short, block)
	}
	return short
}

// absorb folds a block of rows into the triangle by Householder reflections,
// whose accuracy does not depend on the columns' units.
func absorb(short, block [][]float64) {
	for j, pivot := range block {
		top, below := short[j][j], vec.Dot(pivot, pivot)
		// What rounding leaves of a dependent column shrinks towards underflow.
		if below < 1e-280 {
			continue
		}
		norm := math.Copysign(math.Sqrt(top*top+below), top)
		head := top + norm
		for l := j + 1; l < len(block); l++ {
			share := (head*short[l][j] + vec.Dot(pivot, block[l])) / (norm * head)
			short[l][j] -= share * head
			vec.AddScaled(block[l], -share, pivot)
		}
		short[j][j] = -norm
	}
}

func lead(column []float64) int {
	return slices.IndexFunc(column, func(value float64) bool { return value != 0 })
}

func (c *Compressed) find(column []float64) int {
	own := lead(column)
	for j, known := range c.long {
		if c.leads[j] == own && (len(known) > 0 && &known[0] == &column[0] || slices.Equal(known, column)) {
			return j
		}
	}
	return -1
}

// Short returns what stands for one of the columns given to Compress.
func (c *Compressed) Short(column []float64) []float64 { return c.short[c.find(column)] }

// Shorts is Short for each column.
func (c *Compressed) Shorts(columns [][]float64) [][]float64 {
	shorts := make([][]float64, len(columns))
	for j, column := range columns {
		shorts[j] = c.Short(column)
	}
	return shorts
}
