package full

import (
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// sums are the totals of a pass over some rows.
type sums struct {
	// all holds the log likelihood, and then the storage of the rest.
	all []float64
	// hessian is the upper triangle, by rows, of what comes through the indices' first derivatives.
	gradient, hessian []float64
	// The derivative by each index, times each feature and each exogenous term.
	byForm      form
	byExogenous [][]float64
}

func (d *data) newSums(at *position) *sums {
	if at.slopes == nil {
		return &sums{all: make([]float64, 1)}
	}
	size, indices, terms := d.size(), whitened+d.endogenous(), len(d.reduced.Columns)
	s := &sums{all: make([]float64, 1+size+size*size+len(at.form.values)+indices*terms)}
	rest := s.all[1:]
	take := func(count int) (taken []float64) {
		taken, rest = rest[:count:count], rest[count:]
		return taken
	}
	s.gradient, s.hessian, s.byForm = take(size), take(size*size), form{take(len(at.form.values)), at.form.width}
	for range indices {
		s.byExogenous = append(s.byExogenous, take(terms))
	}
	return s
}

// An effect is part of one index's derivative by one parameter: factor times column.
type effect struct {
	index  int
	factor float64
	column []float64
}

// A worker carries the derivatives of a span's rows from the indices to theta.
type worker struct {
	*integrator
	// By row and weighted: first has a column for each index, and second for each
	// pair of integrated ones. effects lists each parameter's.
	weight        []float64
	first, second [][]float64
	effects       [][]effect

	pulls   [][]float64
	product []float64
}

func newWorker(d *data, r rule) *worker {
	indices := whitened + d.endogenous()
	return &worker{
		integrator: newIntegrator(d, r), first: newColumns(indices), second: newColumns(integrated * integrated),
		effects: make([][]effect, d.size()), pulls: newColumns(indices),
		weight: make([]float64, grid.BlockSize), product: make([]float64, grid.BlockSize),
	}
}

// differentiateRows returns the span's log likelihood. Given slopes, it also sets first, second and effects.
func (w *worker) differentiateRows(s span, at *position) (value float64) {
	w.load(s, at.theta, at.form)
	w.weight, w.product = w.weight[:w.rows()], w.product[:w.rows()]
	if copy(w.weight, w.features[w.endogenous()]); w.weights != nil {
		copy(w.weight, w.weights[s.from:])
	}
	reset(w.first, w.rows())
	reset(w.second, w.rows())
	for i, weight := range w.weight {
		if weight == 0 {
			continue
		}
		if value += weight * (w.row(i) + w.reducedLogDensity(i)); at.slopes == nil {
			continue
		}
		d := w.differentiate(i)
		for a, first := range d.first {
			w.first[a][i] = weight * first
			for b := a; b < integrated; b++ {
				w.second[a*integrated+b][i] = weight * d.second[a][b]
			}
		}
		w.first[logRoot][i] = weight
		for index := whitened; index < len(w.first); index++ {
			w.first[index][i] = -weight * w.indices[index][i]
		}
	}
	if at.slopes != nil {
		w.listEffects(at)
	}
	return value
}

func (w *worker) listEffects(at *position) {
	for j := range w.effects {
		w.effects[j] = w.effects[j][:0]
	}
	add := func(first int, columns [][]float64, from, index int, factor float64) {
		for j, column := range columns {
			if factor != 0 {
				w.effects[first+j] = append(w.effects[first+j], effect{index, factor, column[from:][:w.rows()]})
			}
		}
	}
	add(0, w.frontier.Columns, w.from, gap, -1)
	add(w.gammaAt, w.determinants.Columns, w.from, w.locationIndex(), 1)
	for index := range w.indices {
		for k := range w.endogenous() {
			_, first := w.pi(at.theta, k)
			add(first, w.reduced.Columns, w.from, index, -at.form.of(index)[k])
		}
		for j, slope := range at.slopes {
			for l, factor := range slope.of(index) {
				add(w.phiAt+j, w.features[l:l+1], 0, index, factor)
			}
		}
	}
}

// add adds a span's share to the sums.
func (w *worker) add(total *sums, s span, at *position) {
	if total.all[0] += w.differentiateRows(s, at); at.slopes == nil {
		return
	}
	for index, first := range w.first {
		basis.Project(total.byForm.of(index), w.features, 0, first)
		basis.Project(total.byExogenous[index], w.reduced.Columns, s.from, first)
	}
	for j, effects := range w.effects {
		total.gradient[j] += along(effects, w.first)
		w.setPulls(effects)
		for k := j; k < len(w.effects); k++ {
			total.hessian[j*len(w.effects)+k] += along(w.effects[k], w.pulls)
		}
	}
}

// along sums, over the rows, a parameter's effects times a column for each index.
func along(effects []effect, byIndex [][]float64) (sum float64) {
	for _, e := range effects {
		sum += e.factor * vec.Dot(e.column, byIndex[e.index])
	}
	return sum
}

// setPulls sets pulls to the derivatives of first by one parameter.
func (w *worker) setPulls(effects []effect) {
	reset(w.pulls, w.rows())
	for _, e := range effects {
		switch {
		case e.index < integrated:
			vec.Affine(w.product, e.factor, e.column, 0)
			for other := range integrated {
				vec.AddProduct(w.pulls[other], w.product, w.second[min(e.index, other)*integrated+max(e.index, other)])
			}
		case e.index >= whitened:
			vec.Affine(w.product, -e.factor, e.column, 0)
			vec.AddProduct(w.pulls[e.index], w.product, w.weight)
		}
	}
}
