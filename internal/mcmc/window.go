package mcmc

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/vec"
)

// moments are running sums of vectors and of their outer products.
type moments struct{ Sum, Products []float64 }

func (m *moments) add(v []float64) {
	d := len(v)
	if m.Sum == nil {
		m.Sum, m.Products = make([]float64, d), make([]float64, d*d)
	}
	vec.AddScaled(m.Sum, 1, v)
	for j, value := range v {
		vec.AddScaled(m.Products[j*d:j*d+d], value, v)
	}
}

// covariance is shrunk towards the identity, which is the last metric's guess.
func (m *moments) covariance(count float64) *mat.Dense {
	const priorDraws = 5
	d := len(m.Sum)
	c := mat.NewDense(d, d, nil)
	c.Apply(func(j, k int, _ float64) float64 {
		value := m.Products[j*d+k] - m.Sum[j]*m.Sum[k]/count
		if j == k {
			value += priorDraws
		}
		return value / (count + priorDraws)
	}, c)
	return c
}

// A window collects warm-up draws and their gradients, in standard coordinates.
type window struct {
	Count         float64
	Draws, Slopes moments
}

func (w *window) add(z, slope []float64) {
	w.Count++
	w.Draws.add(z)
	w.Slopes.add(slope)
}

// fit moves the metric to the normal whose gradients best match those seen.
// Its covariance S solves S cov(gradients) S = cov(draws). For a normal posterior
// that is exact, however few and however correlated the draws.
//
// Any other posterior is wider than that normal. fit returns the largest ratio of
// a coordinate's sd in the draws to its sd under the normal.
func (w *window) fit(m *metric) (excess float64) {
	d := len(m.Mean)
	draws, slopes := w.Draws.covariance(w.Count), w.Slopes.covariance(w.Count)
	root, inverseRoot := power(slopes, 0.5), power(slopes, -0.5)
	var inner, covariance mat.Dense
	inner.Product(root, draws, root)
	covariance.Product(inverseRoot, power(&inner, 0.5), inverseRoot)

	mean := make([]float64, d)
	for j := range mean {
		mean[j] = (w.Draws.Sum[j] + vec.Dot(covariance.RawRowView(j), w.Slopes.Sum)) / w.Count
	}
	for j := range d {
		row := mat.NewVecDense(d, m.Root[j*d:j*d+d])
		excess = max(excess, math.Sqrt(mat.Inner(row, draws, row)/mat.Inner(row, &covariance, row)))
	}
	if !m.reshape(mean, &covariance) {
		return 1
	}
	return excess
}
