package panel

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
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

// Theta returns the gradient by theta, to which a block adds by regress.Columns.AddBlockDots.
// Where there are sparse dummies, it is by their plain coefficients in Integrate, and by the orthogonal ones in Rest.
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
	at Parameters
	// These keep the Jacobians at that point.
	gamma                                     *determinants.Coordinates
	noisePrecision, logLambda, delta, noiseDF sampler.Mapped
	// permanent and transient are the usual inefficiency there.
	permanent, transient float64
	integrate            func(*grid.Block)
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
	if !m.sample.Frontier.HasConst() || m.region.Holds(0) {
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
	x[at.noisePrecision] = blocks.Coordinate(models.Positive, s.NoisePrecision)
	if at.lambda >= 0 {
		x[at.lambda] = m.logLambda.Coordinate(math.Log(s.Lambda))
	}
	if at.delta >= 0 {
		x[at.delta] = blocks.Coordinate(models.Positive, s.Delta)
	}
	if at.noiseDF >= 0 {
		x[at.noiseDF] = blocks.Coordinate(models.Positive, s.NoiseDF)
	}
	s.Latents.Nodes = nodes
	if !m.transient || s.NoStandIn || gradient == nil || !t.chain.WarmingUp() {
		return t.evaluate(x, gradient, grid.Enter)
	}
	return t.judgeStandIn(x, gradient)
}

// judgeStandIn enters both without any stand-in and with it. No shorter step can make up for a biased
// gradient, so the stand-in is given up if that by the level is off by over mostBias, in about standard coordinates.
func (t *marginal) judgeStandIn(x, gradient []float64) float64 {
	const mostBias = 0.7
	s := &t.chain.State
	s.NoStandIn = true
	t.evaluate(x, gradient, grid.Enter)
	exact := gradient[0]
	s.NoStandIn = false
	logDensity := t.evaluate(x, gradient, grid.Enter)
	sd := math.Sqrt((stat.PopVariance(s.Latents.U, nil) + 1/s.NoisePrecision) / float64(len(s.Latents.U)))
	if s.NoStandIn = math.Abs(gradient[0]-exact)*sd > mostBias; s.NoStandIn {
		return t.evaluate(x, gradient, grid.Enter)
	}
	return logDensity
}

func (t *marginal) Evaluate(x, gradient []float64, propose bool) float64 {
	if propose {
		return t.evaluate(x, gradient, grid.Propose)
	}
	return t.evaluate(x, gradient, grid.Explore)
}

// evaluate returns the log of likelihood x priors x Jacobian. Until pullBack, the gradient
// is by theta, g and the logs of the others. The order of the sums sets a seed's draws.
func (t *marginal) evaluate(x, gradient []float64, task grid.Task) float64 {
	logDensity := t.unpack(x)
	logLikelihood, sums := t.chain.Grid.Pass(task, gradient != nil, t.begin())
	if gradient == nil {
		gradient = sums
	}
	copy(gradient, sums)
	t.chain.model.Frontier.Sparse.PullPlain(gradient)
	logDensity += logLikelihood + t.chain.likelihood.Rest(&t.at, Sums{gradient, &t.chain.model.layout}, nil)
	logDensity = t.addPriors(logDensity, gradient)
	t.pullBack(gradient)
	return logDensity + t.logLambda.LogSlope
}

// unpack sets t.at to the parameters at x, and returns gamma's log Jacobian.
func (t *marginal) unpack(x []float64) (logJacobian float64) {
	m, p := t.chain.model, &t.at
	at := &m.layout
	logJacobian = t.gamma.Unpack(p.G, x[at.gamma:])
	t.noisePrecision = blocks.Map(models.Positive, x[at.noisePrecision])
	p.NoisePrecision = t.noisePrecision.Value
	if at.lambda >= 0 {
		t.logLambda = m.logLambda.Map(x[at.lambda])
		p.Lambda = math.Exp(t.logLambda.Value)
	}
	if m.transient {
		t.delta = blocks.Map(models.Positive, x[at.delta])
		p.Delta = t.delta.Value
	}
	if m.student {
		t.noiseDF = blocks.Map(models.Positive, x[at.noiseDF])
		p.NoiseDF = t.noiseDF.Value
	}
	t.permanent, t.transient = t.levels(p)
	copy(p.Theta, x)
	p.Theta[0] += t.permanent + t.transient
	return logJacobian
}

// addPriors adds the log priors of theta, g and the logs of the others, and their gradient.
func (t *marginal) addPriors(logDensity float64, gradient []float64) float64 {
	m, p := t.chain.model, &t.at
	at, set := &m.layout, &m.priors.Set
	logDensity += m.Frontier.LogPrior(p.Theta, gradient) + m.equation.LogPrior(p.G, gradient[at.gamma:])
	// The prior is on y, which is the parameter to some power.
	addGamma := func(place int, prior *priors.Gamma, power, logY, y float64) {
		value, slope := prior.OfLog(logY, y)
		logDensity += value
		gradient[place] += power * slope
	}
	addGamma(at.noisePrecision, set.NoisePrecision, 1, t.noisePrecision.LogSlope, p.NoisePrecision)
	if m.transient {
		addGamma(at.delta, set.Delta, 1, t.delta.LogSlope, p.Delta)
	}
	if m.student {
		addGamma(at.noiseDF, set.NoiseDF, 1, t.noiseDF.LogSlope, p.NoiseDF)
	}
	switch {
	case set.LambdaPrecision != nil:
		addGamma(at.lambda, set.LambdaPrecision, -2, -2*t.logLambda.Value, 1/(p.Lambda*p.Lambda))
	case set.Lambda != nil:
		// A uniform lambda has the density lambda in ln lambda.
		logDensity += t.logLambda.Value
		gradient[at.lambda]++
	}
	return logDensity
}

// pullBack turns the gradient into that by x, where the usual inefficiency moves the intercept.
func (t *marginal) pullBack(gradient []float64) {
	at := &t.chain.model.layout
	t.gamma.PullBack(gradient[at.gamma:], gradient[0]*t.permanent)
	if at.delta >= 0 {
		gradient[at.delta] -= gradient[0] * t.transient
	}
	if at.lambda >= 0 {
		gradient[at.lambda] = gradient[at.lambda]*t.logLambda.Slope + t.logLambda.Bend
	}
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
