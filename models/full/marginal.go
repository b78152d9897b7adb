package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// marginal is the chain's posterior with u integrated out, by equation 4.3.
type marginal struct {
	chain *chain
	// at is the point of the current or last pass, and x a workspace for its coordinates.
	at *coordinates
	x  []float64
	// frontier is near and far at that point, end to end.
	frontier        []float64
	integrate, draw func(*grid.Block)
	// closed says that u integrates out in closed form, and so has no nodes.
	closed bool
	// justAccepted says that at is the chain's own point, from Accept until the next pass.
	justAccepted bool
}

// A pass makes these sums: a log likelihood beside the grid's, and derivatives by the logs of
// sigma and lambda and by the tilt. Those by the loadings and by g follow.
const (
	sumLogLikelihood = iota
	sumBySigma
	sumByLambda
	sumByTilt
	scalarSums
)

func (s *subspace) sums() int { return scalarSums + 2*len(s.columns) + len(s.determinants) }

func (s *subspace) split(sums []float64) (byFrontier, byShift, byG []float64) {
	size := len(s.columns)
	return sums[scalarSums:][:size], sums[scalarSums+size:][:size], sums[scalarSums+2*size:]
}

// shifted reports whether the mean of u's error depends on the reduced forms'.
func (d *description) shifted() bool {
	return len(d.sample.Endogenous) > 0 && !d.structure.Uncorrelated(uError, firstReduced)
}

// alone reports whether u is independent of the other errors.
func (d *description) alone() bool {
	return d.structure.Uncorrelated(uError, noiseError) && !d.shifted()
}

func (t *marginal) bind(c *chain) {
	m, size := c.model, len(c.model.subspace.columns)
	*t = marginal{chain: c, at: m.newCoordinates(), frontier: make([]float64, size), integrate: t.sumOverNodes}
	t.x = make([]float64, t.Dimension())
	if m.hasClosedForm() {
		t.closed, t.integrate, t.draw = true, t.integrateExactly, t.drawExactly
	}
}

func (t *marginal) Dimension() int { return t.chain.model.covAt + t.chain.model.structure.Size }

func (t *marginal) Enter(x, gradient []float64, nodes int) float64 {
	t.at.find(x, &t.chain.State.Parameters)
	t.chain.State.Latents.Nodes = nodes
	return t.evaluate(gradient, grid.Enter)
}

func (t *marginal) Evaluate(x, gradient []float64, propose bool) float64 {
	t.at.set(x)
	if propose {
		return t.evaluate(gradient, grid.Propose)
	}
	return t.evaluate(gradient, grid.Explore)
}

func (t *marginal) evaluate(gradient []float64, task grid.Task) float64 {
	m, at, rows := t.chain.model, t.at, float64(t.chain.model.sample.Rows())
	t.begin()
	logLikelihood, sums := t.chain.grid.Pass(task, gradient != nil, t.integrate)
	if t.closed {
		logLikelihood = sums[sumLogLikelihood]
	}
	// The pass has u's constant, but not the noise's.
	logLikelihood -= rows * math.Log(at.sigma.Value)
	logDensity := logLikelihood + at.logDensity.Value + m.frontier.LogPrior(at.theta.Values(), at.theta.Slopes()) +
		m.equation.LogPrior(at.g.Values(), at.g.Slopes()) + m.reduced.LogPrior(at.pi.Values(), at.pi.Slopes())
	if gradient == nil {
		return logDensity
	}
	byFrontier, byShift, byG := m.subspace.split(sums)
	vec.AddScaled(at.near.Slopes(), 1, byFrontier)
	vec.AddScaled(at.far.Slopes(), 1, byFrontier[m.gammaAt:])
	vec.AddScaled(at.shift.Slopes(), 1, byShift)
	vec.AddScaled(at.g.Slopes(), 1, byG)
	at.sigma.AddSlope(sums[sumBySigma] / at.sigma.Value)
	at.lambda.AddSlope(sums[sumByLambda] / at.lambda.Value)
	at.tilt.AddSlope(sums[sumByTilt])
	at.pullBack(gradient)
	return logDensity
}

// begin readies the grid for a pass at t.at.
func (t *marginal) begin() {
	m, at := t.chain.model, t.at
	t.justAccepted = false
	copy(t.frontier, at.near.Values())
	copy(t.frontier[m.gammaAt:], at.far.Values())
	t.chain.grid.Law, t.chain.grid.ExtraNodes = m.lawWith(at.lambda.Value, at.tilt.Value), t.extraNodes()
}

// locate sets each row's z'gamma, and the u that it would imply if the noise were at its mean.
func (t *marginal) locate(b *grid.Block) {
	m := t.chain.model
	m.equation.Locate(b.Location, b.From, t.at.g.Values())
	vec.Affine(b.Implied, -1, m.frontier.Residuals[0][b.From:], 0)
	vec.AddColumns(b.Implied, 1, t.frontier, m.subspace.columns, b.From)
}

func (t *marginal) sumOverNodes(b *grid.Block) {
	m := t.chain.model
	t.locate(b)
	clear(b.Shift)
	if m.shifted() {
		vec.AddColumns(b.Shift, 1, t.at.shift.Values(), m.subspace.columns, b.From)
		if !t.chain.grid.Law.Copula {
			vec.AddScaled(b.Location, 1, b.Shift)
		}
	}
	vec.Affine(b.Precision, 0, b.Implied, 1/(t.at.sigma.Value*t.at.sigma.Value))
	b.IntegrateNormal()
	if b.WantsGradient() {
		t.addGradient(b)
	}
}

// addGradient sums the expected gradient of the joint density of a row and its u.
func (t *marginal) addGradient(b *grid.Block) {
	m, pull, precision, rows := t.chain.model, b.Implied, b.Precision[0], float64(b.To-b.From)
	byFrontier, byShift, byG := m.subspace.split(b.Sums)
	b.TakeMoments()
	b.Sums[sumBySigma], b.Sums[sumByLambda], b.Sums[sumByTilt] = b.Residuals-rows, b.Kappa*b.Deviations-rows-b.MassSpread, precision*b.Products
	vec.Affine(pull, precision, b.MeanResidual, 0)
	basis.Project(byFrontier, m.subspace.columns, b.From, pull)

	vec.Affine(pull, -b.Tilt, pull, 0)
	vec.AddScaled(pull, b.Kappa, b.MeanDeviation)
	if m.is(transform.BoxCox) {
		vec.AddScaled(pull, -1, b.MassSlope)
	}
	if m.shifted() {
		basis.Project(byShift, m.subspace.columns, b.From, pull)
	}
	if t.chain.grid.Law.Copula {
		// At a fixed normal score the location scales u, and moves nothing else.
		clear(pull)
		for k := range b.Nodes {
			node := &b.Nodes[k]
			vec.Mul(b.AtCentre, node.Weight, node.Residual)
			vec.AddProduct(pull, b.AtCentre, node.U)
		}
		vec.Affine(pull, -precision, pull, 0)
	}
	basis.Project(byG, m.equation.Columns, b.From, pull)
}

func (t *marginal) Accept() {
	t.at.write(&t.chain.State.Parameters)
	t.justAccepted = true
	if !t.closed {
		t.chain.grid.Accept()
	}
}

// resume readies the grid for a pass at the chain's own parameters.
func (t *marginal) resume() {
	t.at.find(t.x, &t.chain.State.Parameters)
	t.begin()
}

func (t *marginal) Refresh() {
	if !t.closed {
		t.resume()
		t.chain.grid.Refresh(t.integrate)
	}
}

// Complete draws u where it has no grid.
func (t *marginal) Complete() {
	if t.closed {
		if !t.justAccepted {
			t.resume()
		}
		t.chain.grid.Each(t.draw)
	}
	t.justAccepted = false
}

func (t *marginal) Scatter(nodes int) { t.chain.grid.Scatter(nodes) }
