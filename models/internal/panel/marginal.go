package panel

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// Sums is the part of a gradient that a Likelihood adds to.
type Sums struct {
	values []float64
	at     *layout
}

// Theta returns the gradient by theta.
func (s Sums) Theta() []float64 { return s.values[:s.at.gamma] }

// AddByLogPrecision adds to the derivative by ln noise_precision.
func (s Sums) AddByLogPrecision(x float64) { s.values[s.at.noisePrecision] += x }

// AddByLogDelta adds to the derivative by ln delta.
func (s Sums) AddByLogDelta(x float64) { s.values[s.at.delta] += x }

// marginal is the chain's posterior with all inefficiency integrated out. Its
// coordinates are theta with the usual inefficiency taken from the intercept, and
// the other parameters freed of their bounds.
type marginal struct {
	chain *Chain
	// at is the point of the current or last pass.
	at        Parameters
	gamma     *determinants.Coordinates
	integrate func(*grid.Block)
}

func (t *marginal) bind(c *Chain) {
	m := c.model
	t.chain, t.gamma, t.integrate = c, m.equation.NewCoordinates(), t.integrateBlock
	t.at = Parameters{Theta: make([]float64, m.Frontier.Size()), G: make([]float64, m.equation.Size()), Lambda: 1}
}

func (t *marginal) Dimension() int { return t.chain.model.layout.meanEfficiency }

// levels returns the usual permanent and transient inefficiency.
func (t *marginal) levels(p *Parameters) (permanent, transient float64) {
	m := t.chain.model
	if !m.sample.Frontier.HasConst() {
		return 0, 0
	}
	if m.transient {
		transient = 1 / p.Delta
	}
	return m.equation.Level(p.G), transient
}

func (t *marginal) Enter(x, gradient []float64, nodes int) float64 {
	m, s := t.chain.model, &t.chain.State
	at := m.layout
	copy(x, s.Theta)
	permanent, transient := t.levels(&s.Parameters)
	x[0] -= permanent + transient
	t.gamma.Pack(x[at.gamma:], s.G)
	x[at.noisePrecision] = math.Log(s.NoisePrecision)
	if at.lambda >= 0 {
		x[at.lambda] = m.logLambda.Coordinate(math.Log(s.Lambda))
	}
	if at.delta >= 0 {
		x[at.delta] = math.Log(s.Delta)
	}
	s.Latents.Nodes = nodes
	return t.evaluate(x, gradient, grid.Enter)
}

func (t *marginal) Evaluate(x, gradient []float64, propose bool) float64 {
	if propose {
		return t.evaluate(x, gradient, grid.Propose)
	}
	return t.evaluate(x, gradient, grid.Explore)
}

func (t *marginal) evaluate(x, gradient []float64, task grid.Task) float64 {
	c, p := t.chain, &t.at
	m := c.model
	at, priors := &m.layout, &m.priors.Set
	copy(p.Theta, x)
	logDensity := t.gamma.Unpack(p.G, x[at.gamma:])
	p.NoisePrecision = math.Exp(x[at.noisePrecision])
	var logLambda sampler.Mapped
	if at.lambda >= 0 {
		logLambda = m.logLambda.Map(x[at.lambda])
		p.Lambda = math.Exp(logLambda.Value)
	}
	if m.transient {
		p.Delta = math.Exp(x[at.delta])
	}
	permanent, transient := t.levels(p)
	p.Theta[0] += permanent + transient

	logLikelihood, sums := c.Grid.Pass(task, gradient != nil, t.begin())
	if gradient == nil {
		gradient = sums
	}
	copy(gradient, sums)
	logDensity += logLikelihood + c.likelihood.Rest(p, Sums{gradient, at}, nil)

	logDensity += m.Frontier.LogPrior(p.Theta, gradient) + m.equation.LogPrior(p.G, gradient[at.gamma:])
	t.gamma.PullBack(gradient[at.gamma:], gradient[0]*permanent)
	logDensity += logGammaPrior(priors.NoisePrecision, x[at.noisePrecision], p.NoisePrecision, 1, &gradient[at.noisePrecision])
	if m.transient {
		logDensity += logGammaPrior(priors.Delta, x[at.delta], p.Delta, 1, &gradient[at.delta])
		gradient[at.delta] -= gradient[0] * transient
	}
	if at.lambda < 0 {
		return logDensity
	}
	if priors.LambdaPrecision != nil {
		logDensity += logGammaPrior(priors.LambdaPrecision, -2*logLambda.Value, 1/(p.Lambda*p.Lambda), -2, &gradient[at.lambda])
	} else {
		// A uniform lambda has the density lambda in ln lambda.
		logDensity += logLambda.Value
		gradient[at.lambda]++
	}
	gradient[at.lambda] = gradient[at.lambda]*logLambda.Slope + logLambda.Bend
	return logDensity + logLambda.LogSlope
}

// logGammaPrior returns the log density of ln y under a gamma prior on y, and adds
// slope times its derivative to sum.
func logGammaPrior(p *priors.Gamma, logY, y, slope float64, sum *float64) float64 {
	*sum += slope * (p.Shape - p.Rate*y)
	return p.Shape*logY - p.Rate*y
}

// begin readies the grid for a pass at t.at, and returns the work of one block.
func (t *marginal) begin() func(*grid.Block) {
	t.chain.Grid.Law = grid.Law{Transform: t.chain.model.settings.Transform, Lambda: t.at.Lambda}
	return t.integrate
}

func (t *marginal) integrateBlock(b *grid.Block) {
	m := t.chain.model
	m.equation.Locate(b.Location, b.From, t.at.G)
	t.chain.likelihood.Integrate(b, &t.at, Sums{b.Sums, &m.layout})
	if !b.WantsGradient() {
		return
	}
	byLocation := b.MeanDeviation
	vec.Affine(byLocation, b.Kappa, byLocation, 0)
	if !m.isLog() {
		vec.AddScaled(byLocation, -1, b.MassSlope)
	}
	basis.Project(b.Sums[m.layout.gamma:], m.equation.Columns, b.From, byLocation)
	if m.layout.lambda >= 0 {
		b.Sums[m.layout.lambda] = b.Kappa*b.Deviations - float64(b.To-b.From) - b.MassSpread
	}
}

func (t *marginal) Accept() {
	c := t.chain
	c.State.set(&t.at)
	c.Grid.Accept()
}

func (t *marginal) Refresh() {
	c := t.chain
	t.at.set(&c.State.Parameters)
	c.Grid.Refresh(t.begin())
}

func (t *marginal) Complete() { t.chain.likelihood.DrawRows() }

func (t *marginal) Scatter(nodes int) { t.chain.Grid.Scatter(nodes) }
