package full

import (
	"iter"
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// A span is at most grid.BlockSize consecutive rows.
type span struct{ from, to int }

// cut divides a span into pieces of at most that many rows.
func (s span) cut(rows int) iter.Seq[span] {
	return func(yield func(span) bool) {
		for from := s.from; from < s.to && yield(span{from, min(from+rows, s.to)}); from += rows {
		}
	}
}

func (d *data) spans() iter.Seq[span] { return span{0, d.rows()}.cut(grid.BlockSize) }

// A block holds the indices of a span of rows.
type block struct {
	*data
	span
	// features are what a form multiplies: the reduced forms' errors, then ones.
	features, indices [][]float64
	// tilt, spread and noise are the same in every row.
	tilt, spread, noise float64
}

func newBlock(d *data) *block {
	return &block{data: d, features: newColumns(d.endogenous() + 1), indices: newColumns(whitened + d.endogenous())}
}

func newColumns(count int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = make([]float64, grid.BlockSize)
	}
	return columns
}

// reset makes each column that many zeros.
func reset(columns [][]float64, rows int) {
	for j := range columns {
		columns[j] = columns[j][:rows]
		clear(columns[j])
	}
}

func (b *block) rows() int { return b.to - b.from }

// locationIndex is the index that holds z'gamma.
func (d *data) locationIndex() int {
	if d.transform.HasLambda() {
		return shift
	}
	return scale
}

func (b *block) setIndices(s span, theta []float64, f form) {
	b.span = s
	reset(b.features, b.rows())
	reset(b.indices, b.rows())
	for k, residuals := range b.reduced.Residuals {
		pi, _ := b.pi(theta, k)
		copy(b.features[k], residuals[s.from:])
		basis.Subtract(b.features[k], b.reduced.Columns, s.from, pi)
	}
	ones := b.features[b.endogenous()]
	vec.Affine(ones, 0, ones, 1)

	copy(b.indices[gap], b.frontier.Residuals[0][s.from:])
	basis.Subtract(b.indices[gap], b.frontier.Columns, s.from, theta)
	b.locate(b.indices[b.locationIndex()], s.from, theta)
	for index, values := range b.indices {
		for l, coefficient := range f.of(index) {
			vec.AddScaled(values, coefficient, b.features[l])
		}
	}
	b.tilt, b.spread, b.noise = *f.constant(tilt), math.Exp(*f.constant(logSpread)), math.Exp(*f.constant(logNoise))
}

// reducedLogDensity returns that of row i's endogenous variables, less its constant.
func (b *block) reducedLogDensity(i int) float64 {
	logDensity := b.indices[logRoot][i]
	for _, errors := range b.indices[whitened:] {
		logDensity -= errors[i] * errors[i] / 2
	}
	return logDensity
}
