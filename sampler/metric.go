package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A metric is a normal fitted to the posterior: x is mean + root z put through the warps,
// for a standard normal z. root and its inverse are square, and stored by rows.
type metric struct {
	mean, root, inverse []float64
	// warps are applied last to first.
	warps []warp
	// All that is for the head of x. The tail is the rest, if there are crowds.
	tail tail
}

// scratch is a metric's workspace.
type scratch struct {
	point
	growths []float64
}

func newScratch(dimension int) *scratch {
	return &scratch{newPoint(dimension), make([]float64, dimension)}
}

// unwarp leaves a point in work as it is before the warps.
func (m *metric) unwarp(at *point, work *scratch) {
	work.set(at)
	head := work.head(len(m.mean))
	for i := range m.warps {
		m.warps[i].undo(&head, work.growths[:len(m.mean)])
	}
	work.logDensity = head.logDensity
}

// place writes the point at z, and returns the warps' log Jacobian.
func (m *metric) place(x, z []float64, work *scratch) (logJacobian float64) {
	m.restore(x, z)
	for i := len(m.warps) - 1; i >= 0; i-- {
		logJacobian += m.warps[i].apply(x[:len(m.mean)], work.growths[:len(m.mean)])
	}
	return logJacobian
}

// diagonalMetric has independent coordinates of one sd, of which so many are its tail.
func diagonalMetric(mean []float64, sd float64, tailSize int) metric {
	d := len(mean) - tailSize
	m := metric{mean: slices.Clone(mean[:d]), root: make([]float64, d*d), inverse: make([]float64, d*d)}
	m.tail = tail{slices.Clone(mean[d:]), slices.Repeat([]float64{sd}, tailSize)}
	for j := range d {
		m.root[j*d+j], m.inverse[j*d+j] = sd, 1/sd
	}
	return m
}

// centreOn overwrites the mean.
func (m *metric) centreOn(x []float64) { copy(m.tail.mean, x[copy(m.mean, x):]) }

// restore writes the point at z as it is before the warps.
func (m *metric) restore(x, z []float64) {
	d := len(m.mean)
	vec.MatrixTimes(x[:d], m.root, z)
	vec.AddScaled(x[:d], 1, m.mean)
	if len(x) > d {
		copy(x[d:], m.tail.mean)
		vec.AddProduct(x[d:], z[d:], m.tail.sd)
	}
}

// standardise writes a point's z and gradient by z, and returns its log density in z.
// It skips whichever is nil.
func (m *metric) standardise(z, slope []float64, at *point, work *scratch) float64 {
	m.unwarp(at, work)
	if slope != nil {
		m.standardiseGradient(slope, work.gradient)
	}
	if z != nil {
		d := len(m.mean)
		vec.AddScaled(work.x[:d], -1, m.mean)
		vec.MatrixTimes(z[:d], m.inverse, work.x)
		for j, x := range work.x[d:] {
			z[d+j] = (x - m.tail.mean[j]) / m.tail.sd[j]
		}
	}
	return work.logDensity
}

// standardiseGradient takes a gradient from before the warps. With no tail, it may end early.
func (m *metric) standardiseGradient(slope, gradient []float64) {
	d := len(m.mean)
	vec.TimesMatrix(slope[:d], gradient[:min(d, len(gradient))], m.root)
	if len(slope) > d {
		vec.Mul(slope[d:], gradient[d:], m.tail.sd)
	}
}

// reshape fits the head to a normal whose mean and powers of the covariance are given in
// the metric's own standard coordinates. It reports whether that was possible.
func (m *metric) reshape(mean []float64, power func(exponent float64) *mat.Dense) bool {
	d := len(mean)
	var root, inverse mat.Dense
	root.Mul(mat.NewDense(d, d, m.root), power(0.5))
	inverse.Mul(power(-0.5), mat.NewDense(d, d, m.inverse))
	centre := make([]float64, d)
	m.restore(centre, mean)
	if !special.IsFinite(mat.Sum(&root) + mat.Sum(&inverse) + vec.Sum(centre)) {
		return false
	}
	m.mean, m.root, m.inverse = centre, root.RawMatrix().Data, inverse.RawMatrix().Data
	return true
}

// powers returns what raises the symmetric part of a matrix to any power. Eigenvalues count
// by their size, kept within a range that float64 can invert. Failure gives NaN.
func powers(a mat.Matrix) func(exponent float64) *mat.Dense {
	d, _ := a.Dims()
	symmetric := mat.NewSymDense(d, nil)
	for j := range d {
		for k := j; k < d; k++ {
			symmetric.SetSym(j, k, (a.At(j, k)+a.At(k, j))/2)
		}
	}
	var eigen mat.EigenSym
	if !special.IsFinite(mat.Sum(symmetric)) || !eigen.Factorize(symmetric, true) {
		return func(float64) *mat.Dense { return mat.NewDense(d, d, slices.Repeat([]float64{math.NaN()}, d*d)) }
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	floor := 1e-12 * max(-values[0], values[d-1])
	return func(exponent float64) *mat.Dense {
		raised, scaled := each(values, func(value float64) float64 { return math.Pow(max(math.Abs(value), floor), exponent) }), make([]float64, d)
		result := mat.NewDense(d, d, nil)
		for j := range d {
			vec.Mul(scaled, vectors.RawRowView(j), raised)
			vec.MatrixTimes(result.RawRowView(j), vectors.RawMatrix().Data, scaled)
		}
		return result
	}
}
