package frontier

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// chunkSpans fixes which spans are summed together, so that threads change no number.
const chunkSpans = 64

// An objective is the whole log likelihood, as a function of theta.
type objective struct {
	*data
	chunks [][]span
	// blocks has a working space for each thread, and partial the sums of each chunk.
	blocks  []*block
	partial []*sums
	// total holds the sums of the last evaluation.
	total *sums
}

func newObjective(d *data, threads int) *objective {
	o := &objective{data: d, chunks: slices.Collect(slices.Chunk(d.spans(), chunkSpans)), total: newSums(d.exogenous.end())}
	for range o.chunks {
		o.partial = append(o.partial, newSums(d.exogenous.end()))
	}
	for range max(1, min(threads, len(o.chunks))) {
		o.blocks = append(o.blocks, newBlock(d))
	}
	return o
}

func (o *objective) eachChunk(do func(b *block, chunk int)) {
	EachChunk(len(o.blocks), len(o.chunks), func(worker, chunk int) { do(o.blocks[worker], chunk) })
}

// EachChunk shares the chunks among the workers.
func EachChunk(workers, chunks int, do func(worker, chunk int)) {
	if workers == 1 {
		for chunk := range chunks {
			do(0, chunk)
		}
		return
	}
	err := parallel.Each(context.Background(), workers, chunks, func(worker, chunk int) error {
		do(worker, chunk)
		return nil
	})
	if err != nil {
		panic(err) // only a worker's panic gets here, and the caller's guard reports it
	}
}

// coefficients returns what a block takes at theta.
func (d *data) coefficients(theta []float64) []float64 {
	coefficients := make([]float64, d.exogenous.end())
	d.setCoefficients(coefficients, theta)
	if d.lag != nil {
		coefficients[d.rhoAt()], _, _ = d.lag.rho(theta[d.rhoAt()])
	}
	return coefficients
}

// setCoefficients does the same, but copies what stands in rho's place.
func (d *data) setCoefficients(coefficients, theta []float64) {
	clear(coefficients[copy(coefficients, theta[:d.own()]):])
	for k, eta := range d.residuals.of(theta) {
		for i := range d.exogenous.columns {
			coefficients[d.own()+i] -= eta * theta[d.shiftAt(k, i)]
		}
	}
}

// chain is the derivative of the coefficients by theta.
func (d *data) chain(theta []float64) *mat.Dense {
	chain := mat.NewDense(d.exogenous.end(), len(theta), nil)
	for at := range d.own() {
		chain.Set(at, at, 1)
	}
	if d.lag != nil {
		_, first, _ := d.lag.rho(theta[d.rhoAt()])
		chain.Set(d.rhoAt(), d.rhoAt(), first)
	}
	for k, eta := range d.residuals.of(theta) {
		for i := range d.exogenous.columns {
			chain.Set(d.own()+i, d.residuals.first+k, -theta[d.shiftAt(k, i)])
			chain.Set(d.own()+i, d.shiftAt(k, i), -eta)
		}
	}
	return chain
}

// Evaluate implements optimise.Objective.
func (o *objective) Evaluate(theta, gradient []float64, hessian *mat.SymDense) float64 {
	coefficients := o.coefficients(theta)
	o.eachChunk(func(b *block, chunk int) {
		s := o.partial[chunk]
		s.reset()
		for _, span := range o.chunks[chunk] {
			b.load(span, coefficients)
			s.value += b.value()
			s.extremes.add(b.extremes())
			if gradient != nil {
				b.addDerivatives(s)
			}
		}
	})
	if o.sumChunks(); gradient != nil {
		o.pullDummies(o.total)
	}
	if o.lag != nil {
		value, first, second := o.lag.LogDeterminant(coefficients[o.rhoAt()])
		o.total.value += value
		o.total.gradient[o.rhoAt()] += first
		o.total.half[o.rhoAt()*(len(coefficients)+1)] += second / 2
	}
	if gradient != nil {
		o.toTheta(theta, gradient, hessian)
	}
	return o.total.value + o.addReducedForms(theta, gradient, hessian)
}

func (o *objective) sumChunks() {
	o.total.reset()
	for _, s := range o.partial {
		o.total.add(s)
	}
}

// toTheta carries the frontier's derivatives from the coefficients to theta.
func (o *objective) toTheta(theta, gradient []float64, hessian *mat.SymDense) {
	by, size := o.total.gradient, len(o.total.gradient)
	curvature := mat.NewSymDense(size, nil)
	for i := range size {
		for j := i; j < size; j++ {
			curvature.SetSym(i, j, o.total.half[i*size+j]+o.total.half[j*size+i])
		}
	}
	if o.lag == nil && o.endogenous() == 0 {
		copy(gradient, by)
		hessian.CopySym(curvature)
		return
	}
	chain := o.chain(theta)
	mat.NewVecDense(len(gradient), gradient).MulVec(chain.T(), mat.NewVecDense(size, by))
	hessian.CopySym(inference.Sandwich(chain.T(), curvature))
	if o.lag != nil {
		_, _, second := o.lag.rho(theta[o.rhoAt()])
		addSym(hessian, o.rhoAt(), o.rhoAt(), by[o.rhoAt()]*second)
	}
	for k := range o.endogenous() {
		for i := range o.exogenous.columns {
			addSym(hessian, o.residuals.first+k, o.shiftAt(k, i), -by[o.own()+i])
		}
	}
}

func addSym(matrix *mat.SymDense, i, j int, value float64) {
	matrix.SetSym(i, j, matrix.At(i, j)+value)
}

// Scores implements maximise.Objective.
func (o *objective) Scores(theta []float64, outer *inference.Outer) { o.addScores(theta, outer, true) }

// addScores gives outer the frontier's scores for all of theta, followed by the reduced
// forms' scores for their part. With merge the two are added instead.
func (o *objective) addScores(theta []float64, outer *inference.Outer, merge bool) {
	coefficients, chain, b := o.coefficients(theta), o.chain(theta), o.blocks[0]
	for _, span := range o.spans() {
		b.load(span, coefficients)
		scores := make([][]float64, 0, 2*len(theta))
		for range theta {
			scores = append(scores, b.zeroRows())
		}
		for coefficient, score := range b.scores() {
			for at, slope := range chain.RawRowView(coefficient) {
				if slope != 0 {
					vec.AddScaled(scores[at], slope, score)
				}
			}
		}
		for j, score := range b.reducedScores(theta) {
			if merge {
				vec.AddScaled(scores[o.own()+j], 1, score)
			} else {
				scores = append(scores, score)
			}
		}
		outer.Add(scores)
	}
}
