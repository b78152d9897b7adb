package components

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A tally collects derivatives by the coefficients: each lane's in byLane, or else their sums in total.
// There a sparse equation's are by its plain coefficients. In byLane a dummy's column is nil until a row has it.
type tally struct {
	byLane [][]float64
	total  []float64
}

// add adds to one derivative the products of two columns, of rows or of lanes.
func (w *worker) add(t tally, at int, x, y []float64) {
	if t.byLane == nil {
		t.total[at] += vec.Dot(x, y)
		return
	}
	for r := 0; w.rounds[r] < len(x); r++ {
		first, end := w.rounds[r], w.rounds[r+1]
		vec.AddProduct(t.byLane[at][:end-first], x[first:end], y[first:end])
	}
}

// addEquation adds the derivatives by an equation's coefficients, given that by its index.
func (w *worker) addEquation(t tally, e equation, byIndex []float64) {
	if e.sparse != nil && t.byLane == nil {
		e.sparse.AddPlainDots(e.of(t.total), byIndex, w.first)
		return
	}
	for j, column := range e.columns {
		if !e.sparse.IsDummy(j) {
			w.add(t, e.first+j, byIndex, w.column(column, len(byIndex)))
		}
	}
	// A lane's derivatives are by the dummies' plain coefficients, as maximise.Dummies asks.
	for r := 0; e.sparse != nil && r+1 < len(w.rounds); r++ {
		round := byIndex[w.rounds[r]:w.rounds[r+1]]
		e.sparse.EachEntry(w.first+w.rounds[r], len(round), func(lane, j int, value float64) {
			if t.byLane[e.first+j] == nil {
				t.byLane[e.first+j] = w.zeros(w.lanes())
			}
			t.byLane[e.first+j][lane] += value * round[lane]
		})
	}
}

// expect returns what the densities' scores need, after integrate.
func (w *worker) expect() (rows, firms expectations) {
	lanes, count := w.lanes(), w.rowCount()
	firms = expectations{w.zeros(lanes), w.zeros(lanes), w.zeros(lanes), w.zeros(lanes)}
	rows.mills, rows.millsDelta = w.zeros(count), w.zeros(count)
	weighted := w.take(lanes)
	for _, n := range w.nodes {
		vec.Mul(weighted, n.weight, n.delta)
		vec.AddScaled(firms.delta, 1, weighted)
		vec.AddProduct(firms.variance, weighted, n.delta)
		if n.firmMills != nil {
			vec.AddProduct(firms.mills, n.weight, n.firmMills)
			vec.AddProduct(firms.millsDelta, weighted, n.firmMills)
		}
		for r := 0; n.rowMills != nil && w.rounds[r] < count; r++ {
			first, end := w.rounds[r], w.rounds[r+1]
			vec.AddProduct(rows.mills[first:end], n.weight, n.rowMills[first:])
			vec.AddProduct(rows.millsDelta[first:end], weighted, n.rowMills[first:])
		}
	}
	vec.AddScaled(firms.variance, -1, w.product(firms.delta, firms.delta))
	rows.delta, rows.variance = w.byRow(firms.delta), w.byRow(firms.variance)
	return rows, firms
}

// addScores adds the derivatives of the outcomes' log likelihood, after integrate.
func (w *worker) addScores(t tally, coefficients []float64) {
	rows, firms := w.expect()
	if w.hasLaw() {
		_, byEffect, byPermanent := w.ofFirms.scores(&w.arena, firms)
		w.addEquation(t, w.variances[effect], byEffect)
		w.addEquation(t, w.variances[permanent], byPermanent)
	}
	byResidual, byNoise, byTransient := w.ofRows.scores(&w.arena, rows)
	w.addEquation(t, w.variances[noise], byNoise)
	w.addEquation(t, w.variances[transient], byTransient)
	byFitted := w.affine(-w.unit, byResidual, 0)
	w.addEquation(t, w.spare, byFitted)
	w.addEquation(t, w.frontier, byFitted)
	if w.endogenousCount() == 0 {
		return
	}
	if w.factor != nil {
		w.addEquation(t, w.variances[noise].varying(), w.affine(0.5, w.product(byFitted, w.control), 0))
		vec.Mul(byFitted, byFitted, w.factor)
	}
	for k, eta := range w.endogenous.of(coefficients) {
		w.add(t, w.endogenous.first+k, byFitted, w.errors[k])
		w.addEquation(t, w.form(k), w.affine(-eta, byFitted, 0))
	}
}

// addReducedForms adds their log likelihood to logLikelihood, and its derivatives unless t is
// empty. The elements of C eps are independent standard normals. A fixed effect uses up one row.
func (w *worker) addReducedForms(t tally, coefficients []float64) {
	counts := w.sizes
	if w.isFixed {
		counts = w.affine(1, w.sizes, -1)
	}
	for k := range w.errors {
		root := w.affine(1, coefficients[w.rootAt(k, 0):w.rootAt(k+1, 0)], 0)
		vec.AddScaled(w.logLikelihood, root[k]-special.LogSqrt2Pi, counts)
		root[k] = math.Exp(root[k])
		standard := w.zeros(w.rowCount())
		for l, weight := range root {
			vec.AddScaled(standard, weight, w.errors[l])
		}
		vec.AddScaled(w.logLikelihood, -0.5, w.byFirm(w.product(standard, standard)))
		if t.byLane == nil {
			continue
		}
		vec.AddScaled(t.byLane[w.rootAt(k, k)], 1, counts)
		for l, weight := range root {
			w.addEquation(t, w.form(l), w.affine(weight, standard, 0))
			if l < k {
				weight = 1
			}
			w.add(t, w.rootAt(k, l), w.affine(-weight, standard, 0), w.errors[l])
		}
	}
}
