package maximise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/dense"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Batch is the most units that Units is asked for at once, and first is a multiple of
// it. Batches fix the order of the sums, so that threads change no number.
const Batch = 64

// A sum is the Objective of a Problem that gives Units.
type sum struct {
	*search
	workers []Units
	// By unit, and at the last evaluation. scores has a column for each element of theta.
	weights, values []float64
	scores          [][]float64
	// unitAt gives the unit that each of the Rows begins, or -1.
	unitAt     []int
	colourings []colouring
	// views has room for each worker's part of the scores.
	views [][][]float64
}

func (s *search) newSum(nodes int) *sum {
	sample, rows := s.plan.Sample, s.rows
	units := sample.Rows()
	if s.plan.unit == models.ByFirm {
		units = sample.Firms()
	}
	o := &sum{search: s, weights: make([]float64, units), values: make([]float64, units), unitAt: lists.Range(0, sample.Rows())}
	copy(o.unitAt, rows.Order)
	for i, unit := range o.unitAt {
		if s.plan.unit == models.ByFirm {
			if _, begins := slices.BinarySearch(rows.Firms, i); !begins {
				o.unitAt[i] = -1
				continue
			}
			unit = sample.Firm[unit]
		}
		o.unitAt[i], o.weights[unit] = unit, 1
		if rows.Clusters.Weights != nil {
			o.weights[unit] = rows.Clusters.Weights[i]
		}
	}
	for range max(1, min(s.threads, units/Batch)) {
		o.workers = append(o.workers, s.Units(nodes))
	}
	o.views = make([][][]float64, len(o.workers))
	for _, d := range s.Dummies {
		o.colourings = append(o.colourings, o.newColouring(d))
	}
	return o
}

// pass returns the value, and sets the gradient and the scores unless the gradient is nil.
func (o *sum) pass(theta, gradient []float64) float64 {
	value := o.passPlain(theta, gradient)
	if gradient != nil {
		o.pullDummies(gradient)
	}
	return value
}

// passPlain leaves the gradient as the scores are, by the plain coefficients of any Dummies.
func (o *sum) passPlain(theta, gradient []float64) float64 {
	for len(o.scores) < len(gradient) {
		o.scores = append(o.scores, make([]float64, len(o.values)))
	}
	err := parallel.Each(o.ctx, len(o.workers), (len(o.values)+Batch-1)/Batch, func(worker, batch int) error {
		first, end := batch*Batch, min((batch+1)*Batch, len(o.values))
		var scores [][]float64
		if gradient != nil {
			scores = o.views[worker][:0]
		}
		for _, column := range o.scores[:len(gradient)] {
			scores = append(scores, column[first:end])
		}
		o.views[worker] = scores
		o.workers[worker](theta, first, o.values[first:end], scores)
		return nil
	})
	if o.ctx.Err() != nil {
		return math.NaN()
	} else if err != nil {
		panic(err) // only a worker's panic gets here, and the caller's guard reports it
	}
	for j := range gradient {
		gradient[j] = o.total(j)
	}
	return vec.Dot(o.weights, o.values)
}

const differenceStep = 1e-5

// Evaluate takes the Hessian from central differences of the gradient, to about 1e-9.
func (o *sum) Evaluate(theta, gradient []float64, hessian *mat.SymDense) float64 {
	value := o.pass(theta, gradient)
	if gradient == nil || math.IsNaN(value-value) {
		return value
	}
	moved, down, slopes := slices.Clone(theta), make([]float64, len(theta)), dense.New(len(theta), len(theta))
	for j, at := range theta {
		if o.isDummy(j) {
			continue
		}
		row := slopes.Row(j)
		moved[j] = at + differenceStep
		o.passPlain(moved, row)
		moved[j] = at - differenceStep
		o.passPlain(moved, down)
		moved[j] = at
		for k, up := range row {
			row[k] = (up - down[k]) / (2 * differenceStep)
		}
	}
	for _, c := range o.colourings {
		o.differenceDummies(c, theta, slopes)
	}
	for _, d := range o.Dummies {
		d.Columns.PullSquare(slopes, d.First)
	}
	hessian.CopySym(mat.NewSymDense(len(theta), slopes.Data))
	return value
}

// isFlat reports whether a maximum's least curvature is lost in the error of differences or of a quadrature.
func (s *search) isFlat(p *optimise.Point) bool {
	loosest := mat.NewVecDense(len(p.Loosest), p.Loosest)
	return -mat.Inner(loosest, p.Hessian, loosest) < 1e-9*s.steepest(p)
}

func (o *sum) Scores(theta []float64, outer *inference.Outer) {
	score := make([]float64, len(theta))
	o.pass(theta, score)
	row := slices.Collect(slices.Chunk(score, 1))
	for _, unit := range o.unitAt {
		clear(score)
		for j := 0; unit >= 0 && j < len(score); j++ {
			score[j] = o.scores[j][unit]
		}
		o.pullDummies(score)
		outer.Add(row)
	}
}

// A secant nears a maximum at one pass a step, which leaves the differences only to
// verify it. Its Hessian starts as minus the scores' outer product, and takes a
// symmetric rank-one update from each step (Nocedal and Wright 2006, section 6.2).
type secant struct {
	*sum
	theta, gradient []float64
	hessian         *mat.SymDense
	steps           int
}

// With Dummies, updates cannot keep up with so many curvatures, and differences renew them after this many steps.
const renewal = 4

func (q *secant) Evaluate(theta, gradient []float64, hessian *mat.SymDense) float64 {
	if q.Dummies != nil && q.steps%renewal == 0 {
		value := q.sum.Evaluate(theta, gradient, hessian)
		if !math.IsNaN(value - value) {
			q.theta, q.gradient, q.hessian, q.steps = slices.Clone(theta), slices.Clone(gradient), mat.NewSymDense(len(theta), nil), 1
			q.hessian.CopySym(hessian)
		}
		return value
	}
	q.steps++
	value, size := q.pass(theta, gradient), len(theta)
	if total := value + floats.Sum(gradient); math.IsNaN(total - total) {
		return math.NaN()
	}
	if q.hessian == nil {
		q.hessian = mat.NewSymDense(size, nil)
		weighted := make([]float64, len(q.weights))
		for j, column := range q.scores {
			vec.Mul(weighted, q.weights, column)
			for k := j; k < size; k++ {
				q.hessian.SetSym(j, k, -vec.Dot(weighted, q.scores[k]))
			}
		}
	} else {
		step, miss := mat.NewVecDense(size, floats.SubTo(q.theta, theta, q.theta)), mat.NewVecDense(size, nil)
		miss.MulVec(q.hessian, step)
		miss.SubVec(mat.NewVecDense(size, floats.SubTo(q.gradient, gradient, q.gradient)), miss)
		if along := mat.Dot(miss, step); math.Abs(along) > 1e-4*miss.Norm(2)*step.Norm(2) {
			q.hessian.SymRankOne(q.hessian, 1/along, miss)
		}
	}
	q.theta, q.gradient = append(q.theta[:0], theta...), append(q.gradient[:0], gradient...)
	hessian.CopySym(q.hessian)
	return value
}
