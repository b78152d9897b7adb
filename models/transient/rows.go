package transient

import (
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// rows holds the panel in an order that suits vector kernels. Each block of units
// has a run of all its first rows, then one of its second rows, and so on. Units
// come longest first, so a run lines up with the block's leading units.
type rows struct {
	columns regress.Columns
	outcome []float64
	// original is each row's index in the sample.
	original []int
	// counts is each unit's number of rows.
	counts []float64
	blocks []block
	// largest is the most rows in a block.
	largest int
}

// A block spans the rows from and to. Its runs count from its own first row.
type block struct {
	from, to int
	runs     []run
	// seriesFrom is the delta sigma above which its likelihood has a stand-in.
	seriesFrom float64
}

type run struct{ from, to int }

func arrange(m *panel.Model, tolerance float64) *rows {
	r := &rows{counts: m.Counts}
	for first := 0; first < len(m.Rows); first += grid.BlockSize {
		units := m.Rows[first:min(first+grid.BlockSize, len(m.Rows))]
		b := block{from: len(r.original), seriesFrom: seriesFrom(m.Counts[first:][:len(units)], len(m.Rows), tolerance)}
		for t := range units[0] {
			from := len(r.original) - b.from
			for _, unit := range units {
				if t < len(unit) {
					r.original = append(r.original, unit[t])
				}
			}
			b.runs = append(b.runs, run{from, len(r.original) - b.from})
		}
		b.to = len(r.original)
		r.blocks, r.largest = append(r.blocks, b), max(r.largest, b.to-b.from)
	}
	r.outcome = r.reorder(m.Frontier.Residuals[0])
	r.columns = m.Frontier.Arranged(r.reorder)
	return r
}

func (r *rows) reorder(column []float64) []float64 {
	reordered := make([]float64, len(column))
	for i, row := range r.original {
		reordered[i] = column[row]
	}
	return reordered
}

// of returns the run's part of a slice over its block's rows.
func (r run) of(values []float64) []float64 { return values[r.from:r.to] }

// leading returns the part of a slice over the block's units that the run covers.
func (r run) leading(values []float64) []float64 { return values[:r.to-r.from] }
