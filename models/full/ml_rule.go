package full

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/sampler"
)

// A rule says how u is integrated out: over that many nodes of the grid, or that many draws.
type rule struct {
	points    int
	simulated bool
	// origin shifts the first row's draws.
	origin float64
}

func onGrid(nodes int) rule { return rule{points: nodes} }

// atLeast gives a quadrature that many nodes, if it has fewer.
func (r rule) atLeast(nodes int) rule {
	if !r.simulated {
		r.points = max(r.points, nodes)
	}
	return r
}

func (o MLOptions) simulation() rule {
	// The bootstrap's streams count from 1.
	source := sampler.Stream{Seed: o.Seed, Name: o.Name}.Source()
	return rule{o.SimulationDraws, true, rand.New(source).Float64()}
}

// points are values of one row's u, in rising order, with their probabilities given its data.
type points struct{ logU, u, deviation, weight []float64 }

// negligible is a probability that adds nothing to a sum. Such a point's u may be infinite.
const negligible = 1e-18

func newPoints(count int) points {
	slice := func() []float64 { return make([]float64, count) }
	return points{slice(), slice(), slice(), slice()}
}

// An integrator applies a rule to the rows of one block.
type integrator struct {
	*block
	rule rule
	points

	grid           *grid.Quadrature
	nodes          []vec.Node
	logLikelihoods []float64
	implied        []float64
}

func newIntegrator(d *data, r rule) *integrator {
	g := &integrator{block: newBlock(d), rule: r, points: newPoints(r.points)}
	if !r.simulated {
		g.grid, g.logLikelihoods, g.implied = grid.NewQuadrature(r.points), make([]float64, grid.BlockSize), make([]float64, grid.BlockSize)
	}
	return g
}

// load moves to a span of rows, at theta and its form.
func (g *integrator) load(s span, theta []float64, f form) {
	if g.setIndices(s, theta, f); g.rule.simulated {
		return
	}
	law := grid.Law{Transform: g.transform, Lambda: g.spread, Tilt: g.tilt, Copula: g.isCopula()}
	implied := g.implied[:g.rows()]
	vec.Affine(implied, -1, g.indices[gap], 0)
	g.nodes = g.grid.Integrate(g.logLikelihoods[:g.rows()], law, g.indices[g.locationIndex()], g.indices[shift], implied, 1/(g.noise*g.noise))
}

// row sets the points to those of the span's row i, and returns the log density
// of its outcome given its endogenous variables.
func (g *integrator) row(i int) float64 {
	constant := -g.indices[logNoise][i] - special.LogSqrt2Pi
	if g.rule.simulated {
		return g.simulate(i) + constant
	}
	for k := range g.nodes {
		node := &g.nodes[k]
		g.logU[k], g.u[k], g.deviation[k], g.weight[k] = node.LogU[i], node.U[i], node.Deviation[i], node.Weight[i]
	}
	if g.structure.UnitU && !g.isCopula() {
		// The grid skips the normal score of a u that nothing is correlated with.
		clear(g.deviation)
	}
	return g.logLikelihoods[i] + constant
}

// simulate draws u by equation 4.7, from evenly spaced uniforms, and returns the
// log of equation 4.8's mean. Each row's uniforms are shifted by the golden ratio
// from those of the row with the next residual, so that their errors cancel.
// The weights are the row's own likelihoods, where equation 4.9 has the sample's.
func (g *integrator) simulate(i int) float64 {
	_, offset := math.Modf(g.rule.origin + math.Phi*float64(g.rank[g.arranged.Order[g.from+i]]))
	offset = min(max(offset, 1e-9), 1-1e-9)
	mean, draws := g.indices[shift][i], float64(g.rule.points)
	for r := range g.u {
		e := special.NormalQuantile((float64(r) + offset) / draws)
		g.deviation[r] = g.spread * e
		switch g.transform.Kind {
		case transform.Log:
			g.u[r] = math.Exp(mean + g.deviation[r])
		case transform.BoxCox:
			g.u[r] = g.transform.Quantile(e, mean, g.spread)
			g.deviation[r] = g.transform.H(g.u[r]) - mean
		default:
			g.u[r] = g.transform.Quantile(mean+g.deviation[r], g.indices[scale][i], 1)
		}
		g.u[r] = min(max(g.u[r], 1e-300), 1e100)
		residual := (g.indices[gap][i] + g.u[r] - g.tilt*g.deviation[r]) / g.noise
		g.weight[r] = -residual * residual / 2
	}
	vec.Log(g.logU, g.u)
	peak := floats.Max(g.weight)
	vec.Affine(g.weight, 1, g.weight, -peak)
	vec.Exp(g.weight, g.weight)
	total := vec.Sum(g.weight)
	vec.Affine(g.weight, 1/total, g.weight, 0)
	return peak + math.Log(total/draws)
}
