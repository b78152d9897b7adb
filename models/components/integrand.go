package components

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A worker has the integrands of one batch at a time, at one value of the coefficients.
// Each is a function of delta, the firm's level less its centre:
//
//	ln g(k) + sum ln f(e - k) = constant + linear delta - quadratic delta^2/2 + sum ln Phi
type worker struct {
	*data
	*batch
	arena

	// By row. errors are eps, control is c eta'eps, and factor is c, or nil for 1.
	residual, control, factor []float64
	errors                    [][]float64
	// ofRows and ofFirms are f and g. A fixed effect's g is flat, and with neither a nor u the level is 0.
	ofRows, ofFirms densities

	// By lane. The level is about N(centre, spread^2) given the data.
	centre, spread              []float64
	constant, linear, quadratic []float64
	nodes                       []node
	logLikelihood               []float64
}

// A node is one value of each lane's level.
type node struct {
	delta []float64
	// The integrand is factor exp(exponent). weight is the rule's, and after integrate the node's probability.
	exponent, factor, weight []float64
	rowMills, firmMills      []float64
}

func newWorker(d *data) *worker {
	return &worker{data: d, ofRows: densities{law: d.law, sign: -1}, ofFirms: densities{law: d.law, sign: 1}}
}

func (w *worker) lanes() int { return len(w.firms) }

// hasLaw reports whether the level has a density g.
func (w *worker) hasLaw() bool {
	return !w.variances[effect].isAbsent() || !w.variances[permanent].isAbsent()
}

// isBounded reports whether the level is -u, and so negative.
func (w *worker) isBounded() bool { return w.hasLaw() && !w.ofFirms.hasNoise }

// isPooled reports whether the level is 0.
func (w *worker) isPooled() bool { return !w.isFixed && !w.hasLaw() }

// column returns the batch's first n rows of one. The first round stands for the firms.
func (w *worker) column(whole []float64, n int) []float64 { return whole[w.first : w.first+n] }

// index returns an equation's value in the first n rows, or nil if it is absent.
func (w *worker) index(e equation, coefficients []float64, n int) []float64 {
	if e.isAbsent() {
		return nil
	}
	if e.sparse != nil {
		index := w.zeros(n)
		e.sparse.AddTo(index, 1, e.of(coefficients), w.first)
		return index
	}
	index := w.affine(coefficients[e.first], w.column(e.columns[0], n), 0)
	for j, column := range e.columns[1:] {
		vec.AddScaled(index, coefficients[e.first+1+j], w.column(column, n))
	}
	return index
}

// addByFirm adds each row's value to its lane of dst.
func (w *worker) addByFirm(dst, column []float64) []float64 {
	for r, end := range w.rounds[1:] {
		vec.AddScaled(dst[:end-w.rounds[r]], 1, column[w.rounds[r]:end])
	}
	return dst
}

func (w *worker) byFirm(column []float64) []float64 { return w.addByFirm(w.zeros(w.lanes()), column) }

// byRow repeats each lane's value for its rows.
func (w *worker) byRow(values []float64) []float64 {
	column := w.take(w.rowCount())
	for r, end := range w.rounds[1:] {
		copy(column[w.rounds[r]:end], values)
	}
	return column
}

// load moves to a batch, and has no nodes yet.
func (w *worker) load(batch int, coefficients []float64) {
	w.batch, w.used, w.nodes = &w.batches[batch], 0, w.nodes[:0]
	w.setResiduals(coefficients)
	w.setDensities(&w.ofRows, noise, transient, coefficients, w.rowCount())
	if w.hasLaw() {
		w.setDensities(&w.ofFirms, effect, permanent, coefficients, w.lanes())
	}
	w.setCentres()

	value, slope := w.ofRows.expand(&w.arena, w.sum(1, w.residual, -1, w.byRow(w.centre)))
	w.constant, w.linear, w.quadratic = w.byFirm(value), w.byFirm(slope), w.byFirm(w.ofRows.quadratic)
	switch {
	case w.hasLaw():
		value, slope = w.ofFirms.expand(&w.arena, w.centre)
		vec.AddScaled(w.constant, 1, value)
		vec.AddScaled(w.linear, 1, slope)
		vec.AddScaled(w.quadratic, 1, w.ofFirms.quadratic)
	case w.isFixed:
		// With g = sqrt(T) the integral is the density of T - 1 orthonormal contrasts.
		vec.AddScaled(w.constant, 0.5, w.log(w.sizes))
	}
}

func (w *worker) setResiduals(coefficients []float64) {
	n := w.rowCount()
	fitted := w.index(w.frontier, coefficients, n)
	if !w.spare.isAbsent() {
		vec.AddScaled(fitted, 1, w.index(w.spare, coefficients, n))
	}
	w.errors = w.errors[:0]
	if w.endogenousCount() > 0 {
		w.control, w.factor = w.zeros(n), nil
		for k, variable := range w.endogenous.columns {
			w.errors = append(w.errors, w.sum(1, w.column(variable, n), -1, w.index(w.form(k), coefficients, n)))
			vec.AddScaled(w.control, coefficients[w.endogenous.first+k], w.errors[k])
		}
		if spread := w.index(w.variances[noise].varying(), coefficients, n); spread != nil {
			w.factor = w.exp(0.5, spread)
			vec.Mul(w.control, w.control, w.factor)
		}
		vec.AddScaled(fitted, 1, w.control)
	}
	w.residual = w.sum(1, w.column(w.outcome, n), -w.unit, fitted)
}

func (w *worker) setDensities(f *densities, normal, skewed part, coefficients []float64, n int) {
	size := n
	if w.variances[normal].varying().isAbsent() && w.variances[skewed].varying().isAbsent() {
		size = 1
	}
	f.set(&w.arena, n, w.index(w.variances[normal], coefficients, size), w.index(w.variances[skewed], coefficients, size))
}

// setCentres takes the level and the firm's mean error for normals with the right moments.
func (w *worker) setCentres() {
	w.centre, w.spread = w.zeros(w.lanes()), w.take(w.lanes())
	if w.isPooled() {
		return
	}
	mean, variance := w.law.moments()
	rows, firms := &w.ofRows, &w.ofFirms
	sums := w.byFirm(w.sum(1, w.residual, mean, rows.scale))
	variances := w.byFirm(w.sum(1, rows.variance, variance, w.product(rows.scale, rows.scale)))
	hasLaw, isBounded := w.hasLaw(), w.isBounded()
	for i, size := range w.sizes {
		each := size / variances[i]
		precision, pull := size*each, sums[i]*each
		if hasLaw {
			own := 1 / (firms.variance[i] + variance*firms.scale[i]*firms.scale[i])
			precision, pull = precision+own, pull-own*mean*firms.scale[i]
		}
		w.spread[i] = 1 / math.Sqrt(precision)
		w.centre[i] = pull * w.spread[i] * w.spread[i]
		if isBounded {
			w.centre[i] = min(w.centre[i], 0)
		}
	}
}

// evaluate returns the integrands at delta.
func (w *worker) evaluate(delta []float64) node {
	// So many factors, of 0.4/|z| or more, cannot underflow.
	const safeRounds = 24
	n := node{delta: delta, exponent: w.product(w.quadratic, delta), factor: w.affine(0, w.sizes, 1)}
	vec.Blend(n.exponent, -0.5, n.exponent, 1, w.linear)
	vec.Mul(n.exponent, n.exponent, delta)
	if f := &w.ofFirms; f.isSkewed() {
		n.firmMills = w.take(len(delta))
		vec.TimesNormalCDF(f.base, f.slope, delta, n.exponent, n.factor, n.firmMills)
	}
	if f := &w.ofRows; f.isSkewed() {
		n.rowMills = w.take(w.rowCount())
		for r, end := range w.rounds[1:] {
			first := w.rounds[r]
			vec.TimesNormalCDF(f.base[first:end], f.slope[first:], delta, n.exponent, n.factor, n.rowMills[first:])
			if r%safeRounds == safeRounds-1 {
				vec.AddScaled(n.exponent, 1, w.log(n.factor))
				vec.Affine(n.factor, 0, n.factor, 1)
			}
		}
	}
	return n
}

// slopeAt returns that of the log integrands at a node.
func (w *worker) slopeAt(n node) []float64 {
	slope := w.sum(1, w.linear, -1, w.product(w.quadratic, n.delta))
	if n.firmMills != nil {
		vec.AddProduct(slope, w.ofFirms.slope, n.firmMills)
	}
	if n.rowMills != nil {
		w.addByFirm(slope, w.product(w.ofRows.slope, n.rowMills))
	}
	return slope
}

func (w *worker) addNode(delta, weight []float64) {
	n := w.evaluate(delta)
	n.weight = weight
	w.nodes = append(w.nodes, n)
}

// integrate sums over the nodes, which sets logLikelihood and turns their weights into probabilities.
func (w *worker) integrate() {
	peak, total, scratch := w.affine(1, w.nodes[0].exponent, 0), w.zeros(w.lanes()), w.take(w.lanes())
	for _, n := range w.nodes[1:] {
		vec.Raise(peak, n.exponent)
	}
	for _, n := range w.nodes {
		vec.Blend(scratch, 1, n.exponent, -1, peak)
		vec.Exp(scratch, scratch)
		vec.Mul(scratch, scratch, n.factor)
		vec.Mul(n.weight, n.weight, scratch)
		vec.AddScaled(total, 1, n.weight)
	}
	w.logLikelihood = w.take(w.lanes())
	vec.LogTotal(w.logLikelihood, total, peak)
	vec.AddScaled(w.logLikelihood, 1, w.constant)
	for _, n := range w.nodes {
		vec.Mul(n.weight, n.weight, total)
	}
}
