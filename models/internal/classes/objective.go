package classes

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
)

// An objective is the mixture's log likelihood, as a function of theta. With a_j = z'membership_j,
//
//	ln L = ln sum_j exp(a_j + ln L_j) - ln sum_j exp(a_j)
//
// The gradient of ln sum exp is the mean of its terms' gradients under their shares of
// the sum, and its Hessian is the mean of their Hessians plus the variance of their gradients.
type objective struct {
	variant
	classes []*frontier.Class
	places  [][]int
	chunks  [][]frontier.Span
	workers []*worker
	// partial has the sums of each chunk, and total those of the last evaluation.
	partial []*sums
	total   *sums
	// gradient and hessian are one class's.
	gradient []float64
	hessian  *mat.SymDense
}

type sums struct {
	value    float64
	gradient []float64
	// half plus its transpose is the Hessian.
	half []float64
	// rows has each class's expected rows, and fit the sum of their log densities in it.
	rows, fit []float64
	// all holds the slices above.
	all []float64
}

func newSums(s shape) *sums {
	size := s.size()
	all := make([]float64, size*(size+1)+2*s.classes)
	rest := all[size*(size+1):]
	return &sums{gradient: all[:size], half: all[size : size*(size+1)], rows: rest[:s.classes], fit: rest[s.classes:], all: all}
}

func (s *sums) reset() {
	s.value = 0
	clear(s.all)
}

// A worker holds one span's figures, by class and unit.
type worker struct {
	number                 int
	odds, prior, posterior [][]float64
	// ofOdds and ofJoint are the logs of the two sums.
	ofOdds, ofJoint, weight, scratch []float64
	// scores and terms have each class's gradient of a_j + ln L_j, and of a_j alone.
	scores, terms [][]slope
}

// A slope is each unit's derivative by the parameter at a place.
type slope struct {
	at     int
	values []float64
}

func newObjective(v variant, threads int) *objective {
	size, classes := v.form.Size(), v.shape.classes
	o := &objective{variant: v, chunks: v.form.Chunks(), total: newSums(v.shape), gradient: make([]float64, size), hessian: mat.NewSymDense(size, nil)}
	longest := 0
	for _, chunk := range o.chunks {
		o.partial = append(o.partial, newSums(v.shape))
		for _, span := range chunk {
			longest = max(longest, span.End-span.First)
		}
	}
	for number := range max(1, min(threads, len(o.chunks))) {
		c := lists.Zeros(4, longest)
		o.workers = append(o.workers, &worker{
			number: number, odds: lists.Zeros(classes, longest), prior: lists.Zeros(classes, longest), posterior: lists.Zeros(classes, longest),
			ofOdds: c[0], ofJoint: c[1], weight: c[2], scratch: c[3], scores: make([][]slope, classes), terms: make([][]slope, classes),
		})
	}
	for class := range classes {
		o.classes, o.places = append(o.classes, v.form.NewClass(len(o.workers))), append(o.places, v.shape.places(class))
	}
	return o
}

func (w *worker) resize(units int) {
	for class := range w.odds {
		w.odds[class], w.prior[class], w.posterior[class] = w.odds[class][:units], w.prior[class][:units], w.posterior[class][:units]
	}
	w.ofOdds, w.ofJoint, w.weight, w.scratch = w.ofOdds[:units], w.ofJoint[:units], w.weight[:units], w.scratch[:units]
}

func (o *objective) set(theta []float64) {
	for j, class := range o.classes {
		class.Set(o.shape.of(theta, j))
	}
	for _, s := range o.partial {
		s.reset()
	}
}

// load finds a span's chances of each class, before and after its outcomes, and adds its value.
func (o *objective) load(w *worker, theta []float64, chunk int, span frontier.Span) {
	s, weights := o.partial[chunk], o.logit.weights[span.First:span.End]
	w.resize(len(weights))
	o.logit.setOdds(w.odds, o.shape, theta, span.First)
	normalise(w.prior, w.ofOdds, w.odds, w.scratch)
	densities := make([][]float64, len(o.classes))
	for j, class := range o.classes {
		densities[j] = class.Load(w.number, chunk, span)
		vec.AddScaled(w.odds[j], 1, densities[j])
	}
	normalise(w.posterior, w.ofJoint, w.odds, w.scratch)
	s.value += vec.Dot(weights, w.ofJoint) - vec.Dot(weights, w.ofOdds)
	for j, chances := range w.posterior {
		vec.Mul(w.weight, weights, chances)
		s.rows[j] += vec.Dot(w.weight, o.sizes[span.First:span.End])
		s.fit[j] += vec.Dot(w.weight, densities[j])
	}
}

// differentiate sets the loaded span's scores, and adds each class's own derivatives to that class.
func (o *objective) differentiate(w *worker, chunk int, span frontier.Span) {
	for j, class := range o.classes {
		w.terms[j] = w.terms[j][:0]
		for k := 0; j > 0 && k < o.shape.terms; k++ {
			w.terms[j] = append(w.terms[j], slope{o.shape.membershipAt(j) + k, o.logit.columns[k][span.First:span.End]})
		}
		vec.Mul(w.weight, o.logit.weights[span.First:span.End], w.posterior[j])
		w.scores[j] = append(w.scores[j][:0], w.terms[j]...)
		for at, score := range class.Differentiate(w.number, chunk, w.weight) {
			if score != nil {
				w.scores[j] = append(w.scores[j], slope{o.places[j][at], score})
			}
		}
	}
}

// addMixing adds what the classes' own derivatives leave out.
func (w *worker) addMixing(s *sums, weights []float64) {
	for j, terms := range w.terms {
		vec.Blend(w.weight, 1, w.posterior[j], -1, w.prior[j])
		vec.Mul(w.weight, w.weight, weights)
		for _, term := range terms {
			s.gradient[term.at] += vec.Dot(w.weight, term.values)
		}
	}
	w.addVariance(s, 1, weights, w.posterior, w.scores)
	w.addVariance(s, -1, weights, w.prior, w.terms)
}

// addVariance adds sign times the variance over classes of their slopes, in which
// those of classes j and k meet with the weight p_j (1[j = k] - p_k).
func (w *worker) addVariance(s *sums, sign float64, weights []float64, chances [][]float64, slopes [][]slope) {
	for j := range slopes {
		for k, others := range slopes[:j+1] {
			own := 0.0
			if k == j {
				own = sign
			}
			vec.Affine(w.weight, -sign, chances[k], own)
			vec.Mul(w.weight, w.weight, chances[j])
			vec.Mul(w.weight, w.weight, weights)
			for n, left := range slopes[j] {
				vec.Mul(w.scratch, w.weight, left.values)
				row := s.half[left.at*len(s.gradient):]
				if k == j {
					row[left.at] += vec.Dot(w.scratch, left.values) / 2
					others = slopes[j][:n]
				}
				for _, right := range others {
					row[right.at] += vec.Dot(w.scratch, right.values)
				}
			}
		}
	}
}

// Evaluate implements optimise.Objective.
func (o *objective) Evaluate(theta, gradient []float64, hessian *mat.SymDense) float64 {
	o.set(theta)
	frontier.EachChunk(len(o.workers), len(o.chunks), func(worker, chunk int) {
		for _, span := range o.chunks[chunk] {
			w := o.workers[worker]
			o.load(w, theta, chunk, span)
			if gradient != nil {
				o.differentiate(w, chunk, span)
				w.addMixing(o.partial[chunk], o.logit.weights[span.First:span.End])
			}
		}
	})
	o.total.reset()
	for _, s := range o.partial {
		o.total.value += s.value
		floats.Add(o.total.all, s.all)
	}
	if gradient == nil {
		for _, class := range o.classes {
			class.Total(nil, nil)
		}
		return o.total.value + o.form.AddReducedForms(o.shape.of(theta, 0), nil, nil)
	}
	return o.total.value + o.assemble(theta, gradient, hessian)
}

// assemble sets the derivatives, and returns the reduced forms' log likelihood.
func (o *objective) assemble(theta, gradient []float64, hessian *mat.SymDense) (reduced float64) {
	size, half := len(theta), o.total.half
	copy(gradient, o.total.gradient)
	for j, class := range o.classes {
		class.Total(o.gradient, o.hessian)
		if j == 0 {
			reduced = o.form.AddReducedForms(o.shape.of(theta, 0), o.gradient, o.hessian)
		}
		for a, row := range o.places[j] {
			gradient[row] += o.gradient[a]
			for b, column := range o.places[j] {
				half[row*size+column] += o.hessian.At(a, b) / 2
			}
		}
	}
	for a := range size {
		for b := a; b < size; b++ {
			hessian.SetSym(a, b, half[a*size+b]+half[b*size+a])
		}
	}
	return reduced
}

// Scores implements maximise.Objective. A firm's first row carries its scores.
func (o *objective) Scores(theta []float64, outer *inference.Outer) {
	o.set(theta)
	w := o.workers[0]
	for chunk, spans := range o.chunks {
		for _, span := range spans {
			o.load(w, theta, chunk, span)
			o.differentiate(w, chunk, span)
			scores := slices.Concat(lists.Zeros(o.shape.reducedAt(), span.End-span.First), o.classes[0].ReducedScores(0))
			for j := range o.classes {
				for _, score := range w.scores[j] {
					vec.AddProduct(scores[score.at], w.posterior[j], score.values)
				}
				vec.Affine(w.weight, -1, w.prior[j], 0)
				for _, term := range w.terms[j] {
					vec.AddProduct(scores[term.at], w.weight, term.values)
				}
			}
			outer.Add(lists.Map(scores, func(column []float64) []float64 { return o.onFirstRows(column, span) }))
		}
	}
}

func (o *objective) onFirstRows(column []float64, span frontier.Span) []float64 {
	firms := o.form.Rows().Firms
	if firms == nil {
		return column
	}
	firms = firms[span.First : span.End+1]
	byRow := make([]float64, firms[len(column)]-firms[0])
	for unit, value := range column {
		byRow[firms[unit]-firms[0]] = value
	}
	return byRow
}

// posterior returns, class by class, each unit's chance of it.
func (o *objective) posterior(theta []float64) [][]float64 {
	o.set(theta)
	chances, w := make([][]float64, len(o.classes)), o.workers[0]
	for chunk, spans := range o.chunks {
		for _, span := range spans {
			o.load(w, theta, chunk, span)
			for j := range chances {
				chances[j] = append(chances[j], w.posterior[j]...)
			}
		}
	}
	return chances
}
