package sampler

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A Crowd is a long run of coordinates that hardly depend on one another, such as the
// coefficients of a factor's dummies. Each is given a scale alone, where the rest have a full covariance,
// so that a step's cost and warm-up's grow with their number and not with its square or cube.
// A wrong Crowd slows a chain and does not bias it.
type Crowd struct {
	First, End int
	// Shared has any directions within the run that do depend on the other coordinates.
	Shared [][]float64
}

// crowded is a Marginal in coordinates that have the crowds last, as a metric's tail. Each crowd is
// first reflected until its leading axes span the Shared directions, and those stay in the head.
type crowded struct {
	Marginal
	// order gives each coordinate's place in the Marginal's own.
	order   []int
	mirrors []mirror
	// sizes counts what each crowd has in the tail.
	sizes []int
	inner point
}

// A mirror reflects the coordinates from first on. Its normal has the squared length 2.
type mirror struct {
	first  int
	normal []float64
}

func (m mirror) reflect(x []float64) {
	x = x[m.first:][:len(m.normal)]
	vec.AddScaled(x, -vec.Dot(x, m.normal), m.normal)
}

func newCrowded(inner Marginal, crowds []Crowd) *crowded {
	d := inner.Dimension()
	c := &crowded{Marginal: inner, inner: newPoint(d)}
	var tail []int
	for _, crowd := range crowds {
		first := crowd.First
		for _, shared := range crowd.Shared {
			// This is a step of Householder's QR factorisation.
			whole := make([]float64, d)
			copy(whole[crowd.First:], shared)
			for _, m := range c.mirrors {
				m.reflect(whole)
			}
			normal := whole[first:crowd.End]
			length := math.Sqrt(vec.Dot(normal, normal))
			if length <= 1e-8*math.Sqrt(vec.Dot(shared, shared)) {
				continue
			}
			normal[0] += math.Copysign(length, normal[0])
			vec.Affine(normal, math.Sqrt(2/vec.Dot(normal, normal)), normal, 0)
			c.mirrors = append(c.mirrors, mirror{first, normal})
			first++
		}
		for j := first; j < crowd.End; j++ {
			tail = append(tail, j)
		}
		c.sizes = append(c.sizes, crowd.End-first)
	}
	for j := range d {
		if !slices.Contains(tail, j) {
			c.order = append(c.order, j)
		}
	}
	c.order = append(c.order, tail...)
	return c
}

// outward takes a point or a gradient from the Marginal's coordinates, which it spoils.
func (c *crowded) outward(dst, own []float64) {
	for _, m := range c.mirrors {
		m.reflect(own)
	}
	for j, place := range c.order {
		dst[j] = own[place]
	}
}

func (c *crowded) Enter(x, gradient []float64, nodes int) float64 {
	c.Marginal.Enter(c.inner.x, nil, nodes)
	c.outward(x, c.inner.x)
	// The way back rounds the point, and the density must be that of x.
	return c.Evaluate(x, gradient, false)
}

func (c *crowded) Evaluate(x, gradient []float64, propose bool) float64 {
	for j, place := range c.order {
		c.inner.x[place] = x[j]
	}
	for _, m := range slices.Backward(c.mirrors) {
		m.reflect(c.inner.x)
	}
	if gradient == nil {
		return c.Marginal.Evaluate(c.inner.x, nil, propose)
	}
	logDensity := c.Marginal.Evaluate(c.inner.x, c.inner.gradient, propose)
	c.outward(gradient, c.inner.gradient)
	return logDensity
}

// tailSize counts the coordinates that a metric leaves independent.
func (h *hamiltonian) tailSize() (size int) {
	if c, ok := h.target.(*crowded); ok {
		for _, own := range c.sizes {
			size += own
		}
	}
	return size
}

// A tail is the end of a metric, whose coordinates are independent.
type tail struct{ mean, sd []float64 }

// fitTail is fitNormal for each coordinate of the tail alone.
func fitTail(last tail, points []point) tail {
	const priorDraws = 5
	size, n := len(last.sd), float64(len(points))
	fitted, head := tail{make([]float64, size), make([]float64, size)}, len(points[0].x)-size
	for j, sd := range last.sd {
		var z, zz, slope, slopes float64
		for _, p := range points {
			at, by := (p.x[head+j]-last.mean[j])/sd, p.gradient[head+j]*sd
			z, zz, slope, slopes = z+at/n, zz+at*at, slope+by/n, slopes+by*by
		}
		variance := math.Sqrt((zz - n*z*z + priorDraws) / (slopes - n*slope*slope + priorDraws))
		fitted.mean[j], fitted.sd[j] = last.mean[j]+sd*(z+variance*slope), sd*math.Sqrt(variance)
	}
	return fitted
}

// nearMass stands in for findMode where there are crowds. Their joint mode lies far from
// the posterior's mass, since it fits the noise too. So it takes only a few steps that way.
func (h *hamiltonian) nearMass(at point) mode {
	const rounds, steps = 4, 2
	fitted := diagonalMetric(at.x, 0.01, h.tailSize())
	slope := make([]float64, len(at.x))
	for round := 0; h.fitCurvature(&fitted, &at) && h.fitCrowds(&fitted, &at) && round < rounds; round++ {
		for range steps {
			fitted.standardiseGradient(slope, at.gradient)
			h.searchLine(&fitted, &at, slope)
		}
	}
	return newMode(at, fitted)
}

// fitCrowds scales each crowd by its mean curvature, from a step of random signs (Hutchinson 1989).
func (h *hamiltonian) fitCrowds(m *metric, at *point) bool {
	const step = 1e-4
	h.proposal.set(at)
	head := len(m.mean)
	for j, sd := range m.tail.sd {
		h.proposal.x[head+j] += step * sd * float64(2*h.rng.IntN(2)-1)
	}
	if h.proposal.logDensity = h.target.Evaluate(h.proposal.x, h.proposal.gradient, false); !h.proposal.finite() {
		return false
	}
	first := head
	for _, size := range h.target.(*crowded).sizes {
		curvature := 0.0
		for j := first; j < first+size; j++ {
			curvature += math.Abs((at.gradient[j]-h.proposal.gradient[j])/(h.proposal.x[j]-at.x[j])) / float64(size)
		}
		if sds := m.tail.sd[first-head:][:size]; curvature > 0 {
			vec.Affine(sds, 0, sds, 1/math.Sqrt(curvature))
		}
		first += size
	}
	return true
}
