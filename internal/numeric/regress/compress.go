// Package regress does least squares.
package regress

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// BlockRows keeps a block of every column in the processor's nearest cache.
const BlockRows = 256

// Compressed stands for some weighted columns by the triangle R of their QR
// factorisation. Its short columns have the same inner products as the long
// ones, so every regression among them is found without reading the rows again.
type Compressed struct {
	// Count is the sum of the weights.
	Count float64

	long, short [][]float64
}

// Compress reads the columns once. A column may be given more than once, and
// weights may be nil.
func Compress(columns [][]float64, weights []float64) *Compressed {
	c := &Compressed{}
	for _, column := range columns {
		if c.find(column) < 0 {
			c.long = append(c.long, column)
			c.short = append(c.short, make([]float64, len(columns)))
		}
	}
	if len(c.long) == 0 {
		return c
	}
	rows := len(c.long[0])
	c.Count = float64(rows)
	if weights != nil {
		c.Count = vec.Sum(weights)
	}

	block := make([][]float64, len(c.long))
	for j := range block {
		block[j] = make([]float64, BlockRows)
	}
	for start := 0; start < rows; start += BlockRows {
		end := min(start+BlockRows, rows)
		for j, column := range c.long {
			block[j] = append(block[j][:0], column[start:end]...)
		}
		for i := 0; weights != nil && i < end-start; i++ {
			root := math.Sqrt(weights[start+i])
			for _, column := range block {
				column[i] *= root
			}
		}
		c.absorb(block)
	}
	return c
}

// absorb folds a block of rows into the triangle by Householder reflections,
// whose accuracy does not depend on the columns' units.
func (c *Compressed) absorb(block [][]float64) {
	for j, pivot := range block {
		top, below := c.short[j][j], vec.Dot(pivot, pivot)
		// What rounding leaves of a dependent column shrinks towards underflow.
		if below < 1e-280 {
			continue
		}
		norm := math.Copysign(math.Sqrt(top*top+below), top)
		head := top + norm
		for l := j + 1; l < len(block); l++ {
			share := (head*c.short[l][j] + vec.Dot(pivot, block[l])) / (norm * head)
			c.short[l][j] -= share * head
			vec.AddScaled(block[l], -share, pivot)
		}
		c.short[j][j] = -norm
	}
}

func (c *Compressed) find(column []float64) int {
	return slices.IndexFunc(c.long, func(known []float64) bool {
		return len(known) > 0 && &known[0] == &column[0] || slices.Equal(known, column)
	})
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
