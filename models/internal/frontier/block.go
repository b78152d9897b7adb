package frontier

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// blockRows keeps a block's columns and working space in the processor's cache.
const blockRows = 256

// A span is some rows that hold whole groups.
type span struct {
	first, end int
	// groups gives each group's first row and then the end, or is nil for one t a row.
	groups []int
}

func (d *data) spans() []span { return d.spansOf(blockRows) }

// spansOf cuts after so many rows, or at the end of the group there.
func (d *data) spansOf(rows int) []span {
	var spans []span
	for first, group := 0, 0; first < d.rows(); {
		s := span{first: first, end: min(first+rows, d.rows())}
		if d.groups != nil {
			count, _ := slices.BinarySearch(d.groups[group:], s.end)
			s.groups, s.end = d.groups[group:group+count+1], d.groups[group+count]
			group += count
		}
		spans, first = append(spans, s), s.end
	}
	return spans
}

func (s span) groupCount() int {
	if s.groups == nil {
		return s.end - s.first
	}
	return len(s.groups) - 1
}

// group returns a group's rows, counted from the span's first.
func (s *span) group(g int) (first, end int) {
	if s.groups == nil {
		return g, g + 1
	}
	return s.groups[g] - s.first, s.groups[g+1] - s.first
}

// A block is the working space for one span at a time, at one value of the
// coefficients: the frontier's own parameters, with rho itself, and then the
// one combination of the reduced forms' coefficients that the frontier feels.
type block struct {
	*data
	span

	// By row. precision is 1/sigma_v^2.
	residual, sigmaU, logNoise, precision []float64
	// exposure is what t multiplies in the residual: sigmaU, but for fixed effects.
	exposure []float64
	within   within
	// control is c eta'eps, and location is k.
	control, location scaledIndex

	// By group. Given the data, t is N(m, d^2) cut below at 0, and z is m/d.
	// signal is the sum of sigma_u^2/sigma_v^2.
	k, signal, d, z, logCDF, mills []float64
	// priorLogCDF and priorMills are those of k, for the truncated normal.
	priorLogCDF, priorMills []float64

	integrals integrals

	local local
	// isPlain says that the slopes of any dummies are by their plain coefficients.
	isPlain bool
	slopes  [indices][]slope
	totals  []slope
	spare   [][]float64
	used    int
}

// A scaledIndex is exp(power * spread) * linear, where spread is a log variance less its mean.
type scaledIndex struct {
	linear, spread equation
	power          float64
	// factor is nil when the spread has no terms, and value when linear has none.
	factor, value []float64
}

func newBlock(d *data) *block {
	controls := equation{columns: slices.Concat(d.residuals.columns, d.exogenous.columns), first: d.residuals.first}
	controls.dummies = d.exogenous.dummies.after(d.endogenous())
	b := &block{
		data:     d,
		control:  scaledIndex{linear: controls, spread: d.noise.varying(), power: 0.5},
		location: scaledIndex{linear: d.mean, power: -0.5},
	}
	if !d.scaling {
		b.location.spread = d.inefficiency.varying()
	}
	return b
}

// take lends a slice, with anything in it, until the next span.
func (b *block) take(length int) []float64 {
	if b.used == len(b.spare) {
		b.spare = append(b.spare, nil)
	}
	if cap(b.spare[b.used]) < length {
		b.spare[b.used] = make([]float64, length, max(length+length/4, blockRows))
	}
	b.used++
	return b.spare[b.used-1][:length]
}

func (b *block) takeRows() []float64 { return b.take(b.end - b.first) }

func (b *block) zeroRows() []float64 {
	rows := b.takeRows()
	clear(rows)
	return rows
}

// product returns scale * x * y.
func (b *block) product(scale float64, x, y []float64) []float64 {
	product := b.take(len(x))
	vec.Mul(product, x, y)
	if scale != 1 {
		vec.Affine(product, scale, product, 0)
	}
	return product
}

func (b *block) index(e equation, coefficients []float64) []float64 {
	index := b.zeroRows()
	dense := e.sparseColumns()
	if e.sparse != nil {
		e.sparse.AddTo(index, 1, e.of(coefficients), b.first)
	}
	for j, column := range e.columns[dense:] {
		vec.AddScaled(index, coefficients[e.first+dense+j], column[b.first:b.end])
	}
	if e.offset != 0 {
		vec.Affine(index, 1, index, e.offset)
	}
	return index
}

// exp returns exp(power * x).
func (b *block) exp(power float64, x []float64) []float64 {
	result := b.take(len(x))
	vec.Affine(result, power, x, 0)
	vec.Exp(result, result)
	return result
}

func (b *block) setScaled(s *scaledIndex, coefficients []float64) {
	if len(s.linear.columns) == 0 {
		return
	}
	s.value = b.index(s.linear, coefficients)
	if len(s.spread.columns) > 0 {
		s.factor = b.exp(s.power, b.index(s.spread, coefficients))
		vec.Mul(s.value, s.value, s.factor)
	}
}

// load works out the span's residuals and variances, and each group's law of t.
func (b *block) load(s span, coefficients []float64) {
	b.span, b.used = s, 0
	b.residual = b.index(b.frontier, coefficients)
	b.setScaled(&b.control, coefficients)
	if b.control.value != nil {
		vec.AddScaled(b.residual, 1, b.control.value)
	}
	vec.Affine(b.residual, -1, b.residual, 0)
	vec.AddScaled(b.residual, 1, b.outcome[b.first:b.end])
	b.sigmaU = b.exp(0.5, b.index(b.inefficiency, coefficients))
	b.logNoise = b.index(b.noise, coefficients)
	b.precision = b.exp(-1, b.logNoise)
	b.setScaled(&b.location, coefficients)
	if b.exposure = b.sigmaU; b.isFixed {
		b.centre()
	}
	if b.isIntegrated() {
		b.standardise(coefficients)
	} else {
		b.condition()
	}
}
