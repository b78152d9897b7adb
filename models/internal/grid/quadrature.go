package grid

import "github.com/bsfa-go/bsfa/internal/numeric/vec"

// A Quadrature is the grid with no randomness: the midpoint rule in x, for at
// most BlockSize units at a time. It serves one goroutine.
type Quadrature struct{ grid *Grid }

// NewQuadrature returns the rule with that many nodes.
func NewQuadrature(nodes int) *Quadrature {
	latents := NewLatents(BlockSize)
	latents.Nodes = nodes
	vec.Affine(latents.Offset, 0, latents.Offset, 0.5)
	return &Quadrature{New(&latents, nil, 0, BlockSize, 1)}
}

// Integrate takes the units' Location, Shift, Implied and Precision. It writes
// each unit's log likelihood, less the noise's constant, to dst. It returns the
// nodes in order of u, with their probabilities, which last until the next call.
func (q *Quadrature) Integrate(dst []float64, law Law, location, shift, implied []float64, precision float64) []vec.Node {
	g := q.grid
	g.Law, g.latents.U = law, g.latents.U[:BlockSize]
	b := g.pool.blocks[0]
	b.resize(len(dst), g.latents.Nodes)
	g.latents.U = g.latents.U[:len(dst)]
	g.Pass(Explore, false, func(b *Block) {
		copy(b.Location, location)
		copy(b.Shift, shift)
		copy(b.Implied, implied)
		vec.Affine(b.Precision, 0, implied, precision)
		b.IntegrateNormal()
	})
	vec.Affine(dst, 1, g.proposed.LogLikelihood, g.logConstant())
	return b.Nodes
}
