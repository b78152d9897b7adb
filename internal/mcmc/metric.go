package mcmc

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/vec"
)

// A metric is a normal fitted to the posterior: x = Mean + Root z, for a standard
// normal z. Root and its Inverse are square, and stored by rows.
type metric struct{ Mean, Root, Inverse []float64 }

// diagonalMetric has independent coordinates of one sd.
func diagonalMetric(mean []float64, sd float64) metric {
	d := len(mean)
	m := metric{Mean: append([]float64(nil), mean...), Root: make([]float64, d*d), Inverse: make([]float64, d*d)}
	for j := range d {
		m.Root[j*d+j], m.Inverse[j*d+j] = sd, 1/sd
	}
	return m
}

func (m *metric) restore(x, z []float64) {
	d := len(x)
	for j := range x {
		x[j] = m.Mean[j] + vec.Dot(z, m.Root[j*d:])
	}
}

func (m *metric) standardise(z, x []float64) {
	d := len(x)
	for j := range z {
		sum := 0.0
		for k, entry := range m.Inverse[j*d : j*d+d] {
			sum += entry * (x[k] - m.Mean[k])
		}
		z[j] = sum
	}
}

func (m *metric) standardiseGradient(slope, gradient []float64) {
	d := len(slope)
	clear(slope)
	for j, g := range gradient {
		vec.AddScaled(slope, g, m.Root[j*d:])
	}
}

// reshape fits the metric to a normal whose mean and covariance are given in
// the metric's own standard coordinates. It reports whether that was possible.
func (m *metric) reshape(mean []float64, covariance mat.Matrix) bool {
	d := len(mean)
	var root, inverse mat.Dense
	root.Mul(mat.NewDense(d, d, m.Root), power(covariance, 0.5))
	inverse.Mul(power(covariance, -0.5), mat.NewDense(d, d, m.Inverse))
	centre := make([]float64, d)
	m.restore(centre, mean)
	if check := mat.Sum(&root) + mat.Sum(&inverse) + vec.Sum(centre); math.IsNaN(check - check) {
		return false
	}
	*m = metric{Mean: centre, Root: root.RawMatrix().Data, Inverse: inverse.RawMatrix().Data}
	return true
}

// power raises the symmetric part of a matrix to a power. Eigenvalues count by
// their size, kept within a range that float64 can invert. Failure gives NaN.
func power(a mat.Matrix, exponent float64) *mat.Dense {
	d, _ := a.Dims()
	symmetric := mat.NewSymDense(d, nil)
	for j := range d {
		for k := j; k < d; k++ {
			symmetric.SetSym(j, k, (a.At(j, k)+a.At(k, j))/2)
		}
	}
	result := mat.NewDense(d, d, nil)
	var eigen mat.EigenSym
	if sum := mat.Sum(symmetric); math.IsNaN(sum-sum) || !eigen.Factorize(symmetric, true) {
		result.Scale(math.NaN(), result)
		return result
	}
	values := eigen.Values(nil)
	floor := 1e-12 * max(-values[0], values[d-1])
	for j, value := range values {
		values[j] = math.Pow(max(math.Abs(value), floor), exponent)
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	result.Product(&vectors, mat.NewDiagDense(d, values), vectors.T())
	return result
}
