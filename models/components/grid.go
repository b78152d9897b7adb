package components

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A chain sums each firm's integrand over a few evenly spaced points of (-1, 1), which
// x/sqrt(1 - x^2) spreads over the whole line. Over a uniform offset of the points, the mean
// of that sum is the integral. The offsets are part of the chain's state, with the sums for
// their density. So the parameters have exactly their posterior however few the nodes, and
// so has a node that is picked by its share of the sum.

const (
	// gridReach is the level's move, in its sds, for a unit of x at the centre.
	gridReach = 3.4
	// A chain has startingNodes until warm-up chooses. A saved state with nodeLimit or more is refused.
	startingNodes, nodeLimit = 8, 1000
)

// grids hold each firm's nodes and their weights, in sds of its level, by lane over all batches.
type grids struct {
	// state has each firm's offset, and then the number of nodes. The rest follows from it.
	state, table []float64
	nodes, firms int
}

func newGrids(nodes, firms int) grids {
	g := grids{state: make([]float64, firms+1), firms: firms}
	for firm := range firms {
		// The golden ratio spreads the first offsets evenly, so that their errors cancel.
		_, g.state[firm] = math.Modf(math.Phi * float64(firm+1))
	}
	g.lay(nodes)
	return g
}

// lay puts so many nodes at each firm's offset.
func (g *grids) lay(nodes int) {
	size := 2 * nodes * g.firms
	g.nodes, g.state[g.firms], g.table = nodes, float64(nodes), slices.Grow(g.table[:0], size)[:size]
	for firm, offset := range g.state[:g.firms] {
		g.set(firm, offset)
	}
}

func (g grids) points(node int) []float64  { return g.table[2*node*g.firms:][:g.firms] }
func (g grids) weights(node int) []float64 { return g.table[(2*node+1)*g.firms:][:g.firms] }

func (g grids) set(firm int, offset float64) {
	g.state[firm] = offset
	spacing := 2 / float64(g.nodes)
	for j := range g.nodes {
		x := (float64(j)+offset)*spacing - 1
		stretch := 1 / math.Sqrt(max(1-x*x, 1e-16))
		g.points(j)[firm], g.weights(j)[firm] = gridReach*x*stretch, gridReach*spacing*stretch*stretch*stretch
	}
}

func (g grids) take(firm int, other grids) {
	g.state[firm] = other.state[firm]
	for at := firm; at < len(g.table); at += g.firms {
		g.table[at] = other.table[at]
	}
}

// integrateOn lays the grids of the lanes from first on, and integrates.
func (w *worker) integrateOn(g grids, first int) {
	w.nodes = w.nodes[:0]
	for j := range g.nodes {
		delta, weight := w.product(w.spread, g.points(j)[first:]), w.product(w.spread, g.weights(j)[first:])
		if w.isBounded() {
			w.foldBelowZero(delta, weight)
		}
		w.addNode(delta, weight)
	}
	w.integrate()
}

// foldBelowZero maps a node at the level -spread y to one at -spread ln(1 + exp y).
func (w *worker) foldBelowZero(delta, weight []float64) {
	y := w.sum(-1, w.centre, -1, delta)
	for i, spread := range w.spread {
		y[i] /= spread
	}
	folded := w.zeros(len(y))
	vec.Raise(folded, y)
	vec.AddScaled(folded, 1, w.log(w.affine(1, w.exp(1, w.sum(1, y, -2, folded)), 1)))
	vec.Mul(weight, weight, w.exp(1, w.sum(1, y, -1, folded)))
	copy(delta, w.sum(-1, w.centre, -1, w.product(w.spread, folded)))
}

// pick returns each lane's delta at a node that is drawn by its probability, after integrate.
func (w *worker) pick(rng *rand.Rand) []float64 {
	deltas := w.take(w.lanes())
	for i := range deltas {
		left := 1 - rng.Float64()
		for j := 0; j < len(w.nodes) && left > 0; j++ {
			if n := &w.nodes[j]; n.weight[i] > 0 {
				deltas[i], left = n.delta[i], left-n.weight[i]
			}
		}
	}
	return deltas
}
