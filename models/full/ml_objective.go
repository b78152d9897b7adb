package full

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// stripes is the most parts that a pass is summed in. They depend on the rows
// alone, so the number of threads changes no number.
const stripes = 32

// An objective is the log likelihood under one rule, as a maximise.Objective.
type objective struct {
	*data
	rule   rule
	former *former
	// ctx cuts a long pass short. The optimiser then sees no value, and its own context's error.
	ctx     context.Context
	workers []*worker
	parts   []span
}

func newObjective(ctx context.Context, d *data, r rule, threads int) *objective {
	blocks := (d.rows() + grid.BlockSize - 1) / grid.BlockSize
	parts := slices.Collect(span{0, d.rows()}.cut((blocks + stripes - 1) / stripes * grid.BlockSize))
	return &objective{data: d, rule: r, former: newFormer(d), ctx: ctx, workers: make([]*worker, max(1, threads)), parts: parts}
}

func (o *objective) worker(number int) *worker {
	if o.workers[number] == nil {
		o.workers[number] = newWorker(o.data, o.rule)
	}
	return o.workers[number]
}

// A position is theta, with all that follows from it without the data.
type position struct {
	theta []float64
	form  form
	// slopes is nil when only the value is wanted.
	slopes []form
}

func (o *objective) position(theta []float64, withSlopes bool) *position {
	at := &position{theta: theta, form: o.former.form(theta[o.phiAt:])}
	if withSlopes {
		at.slopes = o.former.slopes(theta[o.phiAt:])
	}
	return at
}

func (o *objective) Evaluate(theta, gradient []float64, hessian *mat.SymDense) float64 {
	at := o.position(theta, gradient != nil)
	if total := vec.Sum(at.form.values) + vec.Sum(theta); math.IsNaN(total - total) {
		return math.NaN()
	}
	parts := make([]*sums, len(o.parts))
	err := parallel.Each(o.ctx, len(o.workers), len(parts), func(worker, job int) error {
		parts[job] = o.newSums(at)
		for s := range o.parts[job].cut(grid.BlockSize) {
			o.worker(worker).add(parts[job], s, at)
		}
		return nil
	})
	if o.ctx.Err() != nil {
		return math.NaN()
	} else if err != nil {
		// A worker's panic belongs to the fit, whose caller reports it.
		panic(err)
	}
	total := parts[0]
	for _, part := range parts[1:] {
		vec.AddScaled(total.all, 1, part.all)
	}
	if gradient != nil {
		copy(gradient, total.gradient)
		hessian.CopySym(o.hessian(total, at))
	}
	return total.all[0] - o.count()*float64(o.endogenous())*special.LogSqrt2Pi
}

// hessian adds the terms that come from the indices' own second derivatives.
func (o *objective) hessian(total *sums, at *position) *mat.SymDense {
	hessian := mat.NewSymDense(o.size(), total.hessian)
	add := func(a, b int, value float64) { hessian.SetSym(a, b, hessian.At(a, b)+value) }
	curvature := o.former.curvature(at.theta[o.phiAt:], total.byForm)
	for j, slope := range at.slopes {
		for l := j; l < len(at.slopes); l++ {
			add(o.phiAt+j, o.phiAt+l, curvature.At(j, l))
		}
		for k := range o.endogenous() {
			_, first := o.pi(at.theta, k)
			for index, byTerm := range total.byExogenous {
				for term, sum := range byTerm {
					add(first+term, o.phiAt+j, -slope.of(index)[k]*sum)
				}
			}
		}
	}
	return hessian
}

// Scores implements maximise.Objective.
func (o *objective) Scores(theta []float64, outer *inference.Outer) {
	w, at := newWorker(o.withWeights(nil), o.rule), o.position(theta, true)
	scores := newColumns(len(theta))
	for s := range o.spans() {
		w.differentiateRows(s, at)
		reset(scores, w.rows())
		for j, effects := range w.effects {
			for _, e := range effects {
				vec.Affine(w.product, e.factor, e.column, 0)
				vec.AddProduct(scores[j], w.product, w.first[e.index])
			}
		}
		outer.Add(scores)
	}
}
