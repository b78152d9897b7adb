package sampler

import (
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A cloud holds draws and their gradients in a metric's standard coordinates, with a column for each coordinate.
type cloud struct {
	zs, slopes [][]float64
	// The rest are workspaces.
	xs, gradients [][]float64
	spare         []float64
	work          *scratch
}

func newCloud(dimension, draws int) *cloud {
	c := &cloud{spare: make([]float64, draws), work: newScratch(dimension)}
	for _, columns := range []*[][]float64{&c.zs, &c.slopes, &c.xs, &c.gradients} {
		for range dimension {
			*columns = append(*columns, make([]float64, draws))
		}
	}
	return c
}

// set is metric.standardise for all the points at once.
func (c *cloud) set(m *metric, points []point) {
	for i := range points {
		m.unwarp(&points[i], c.work)
		for j, mean := range m.mean {
			c.xs[j][i], c.gradients[j][i] = c.work.x[j]-mean, c.work.gradient[j]
		}
	}
	d, column := len(m.mean), c.work.growths
	for j := range d {
		for k := range column {
			column[k] = m.root[k*d+j]
		}
		vec.Combine(c.zs[j], c.xs, m.inverse[j*d:])
		vec.Combine(c.slopes[j], c.gradients, column)
	}
}

// shrunkMoments returns the columns' means, and their covariance shrunk towards the
// identity, which is the last metric's guess.
func shrunkMoments(columns [][]float64) ([]float64, *mat.Dense) {
	const priorDraws = 5
	n, d := float64(len(columns[0])), len(columns)
	mean, covariance, centred := make([]float64, d), mat.NewDense(d, d, nil), make([]float64, len(columns[0]))
	for j, column := range columns {
		mean[j] = vec.Sum(column) / n
		vec.Affine(centred, 1, column, -mean[j])
		row, remainder := covariance.RawRowView(j)[:j+1], vec.Sum(centred)
		vec.AddDots(row, centred, columns[:j+1], 0)
		// Rounding leaves the centred column a small sum, which a far mean would magnify.
		vec.AddScaled(row, -remainder, mean)
		row[j] += priorDraws
		for k := range row {
			row[k] /= n + priorDraws
			covariance.Set(k, j, row[k])
		}
	}
	return mean, covariance
}

// controlledMean estimates a mean from values and from a control whose true mean is zero,
// by the regression of one on the other. It overwrites the control.
func controlledMean(values, control []float64) float64 {
	n := float64(len(values))
	excess := vec.Sum(control) / n
	vec.Affine(control, 1, control, -excess)
	return vec.Sum(values)/n - excess*vec.Dot(values, control)/max(vec.Dot(control, control), 1e-300)
}

// controlledMoments returns the draws' mean and covariance. Where there are no walls the gradients g have E[g] = 0
// and E[g z'] = -I, which as controls take most of the chance error out wherever the posterior is nearly normal.
func (c *cloud) controlledMoments() ([]float64, *mat.Dense) {
	d, products, control := len(c.zs), c.spare, make([]float64, len(c.spare))
	mean, covariance := make([]float64, d), mat.NewDense(d, d, nil)
	for j, z := range c.zs {
		copy(control, c.slopes[j])
		mean[j] = controlledMean(z, control)
		for k := range j + 1 {
			vec.Mul(products, z, c.zs[k])
			vec.Mul(control, z, c.slopes[k])
			vec.AddProduct(control, c.zs[k], c.slopes[j])
			if j == k {
				vec.Affine(control, 1, control, 2)
			}
			covariance.Set(j, k, controlledMean(products, control)-mean[j]*mean[k])
			covariance.Set(k, j, covariance.At(j, k))
		}
	}
	return mean, covariance
}
