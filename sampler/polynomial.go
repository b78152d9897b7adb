package sampler

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// quarticAxes is the number of first coordinates that have terms of the fourth degree.
const quarticAxes = 5

// A polynomial of z has every term up to the third degree, and those of the fourth in its first
// coordinates. It is kept as its gradient, each element of which is a weighted sum of features.
type polynomial struct {
	// weights has a row for each coordinate, and a column for each feature.
	weights  [][]float64
	features []feature
	// These are workspaces.
	inside, values []float64
}

// A feature is a product of Hermite polynomials of the coordinates, so that under a standard normal no two are correlated.
// The first is 1. The rest come from earlier ones, by He(n+1) = z He(n) - n He(n-1) in their last coordinate.
type feature struct {
	last, parent, grandparent int
	n                         float64
}

// newPolynomial returns one that is zero.
func newPolynomial(dimension int) *polynomial {
	p := &polynomial{features: []feature{{}}, inside: make([]float64, dimension)}
	first := 0
	for _, end := range []int{dimension, dimension, min(dimension, quarticAxes)} {
		parents := len(p.features)
		for parent := first; parent < parents; parent++ {
			from := p.features[parent]
			for last := from.last; last < end; last++ {
				next := feature{last: last, parent: parent}
				if parent > 0 && last == from.last {
					next.grandparent, next.n = from.parent, from.n+1
				}
				p.features = append(p.features, next)
			}
		}
		first = parents
	}
	p.weights, p.values = lists.Zeros(dimension, len(p.features)), make([]float64, len(p.features))
	return p
}

// expand returns scale times the features at z, which last until the next call. A polynomial runs wild beyond the draws that it
// was fitted to. So outside a ball that holds 98% of a standard normal, they only grow in proportion to z.
func (p *polynomial) expand(z []float64, scale float64) []float64 {
	shrink := min((math.Sqrt(float64(len(z)))+1.45)/math.Sqrt(vec.Dot(z, z)), 1)
	vec.Affine(p.inside, shrink, z, 0)
	values := p.values
	values[0] = scale / shrink
	for i, f := range p.features[1:] {
		values[i+1] = p.inside[f.last]*values[f.parent] - f.n*values[f.grandparent]
	}
	return values
}

// addGradient adds scale times the gradient at z to dst.
func (p *polynomial) addGradient(dst []float64, scale float64, z []float64) {
	vec.AddDots(dst, p.expand(z, scale), p.weights, 0)
}
