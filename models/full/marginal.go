package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// marginal is the chain's posterior with u integrated out, by equation 4.3.
type marginal struct {
	chain *chain
	// at is the point of the current or last pass, and matrices are its own.
	at        parameters
	matrices  *covariance.Matrices
	gamma     *determinants.Coordinates
	integrate func(*grid.Block)
	// errors holds a block's expected errors, for each worker.
	errors      [][][]float64
	byPrecision [][]float64
}

func (t *marginal) bind(c *chain) {
	m := c.model
	*t = marginal{
		chain: c, at: m.newParameters(), matrices: m.structure.NewMatrices(), gamma: m.equation.NewCoordinates(),
		integrate: t.integrateBlock, byPrecision: basis.Square(m.structure.Errors),
	}
	for range c.grid.Workers() {
		errors := make([][]float64, m.structure.Errors)
		for k := range errors {
			errors[k] = make([]float64, min(grid.BlockSize, m.sample.Rows()))
		}
		t.errors = append(t.errors, errors)
	}
}

// sums is how many a pass makes: the gradient up to covAt, then the errors'
// expected cross-products, then the derivatives of Box-Cox's truncation.
func (m *model) sums() int { return m.covAt + m.structure.Errors*(m.structure.Errors+1) }

func (m *model) splitSums(sums []float64) (products, truncation []float64) {
	errors := m.structure.Errors
	return sums[m.covAt:][:errors*errors], sums[m.covAt+errors*errors:]
}

// law is u's distribution given the reduced forms' errors.
func (d *description) law(at *covariance.Matrices) grid.Law {
	alone := d.structure.Uncorrelated(uError, noiseError) && (len(d.sample.Endogenous) == 0 || d.structure.Uncorrelated(uError, firstReduced))
	return grid.Law{
		Transform: d.transform, Lambda: 1 / math.Sqrt(at.Kappa), Tilt: at.OnNoise[uError],
		Copula: d.structure.UnitU && !alone,
	}
}

// condition turns what model.residuals wrote, and z'gamma in location, into each
// row's conditional of u (equations 4.5 and 4.6).
func condition(law *grid.Law, at *covariance.Matrices, errors [][]float64, location, shift, implied []float64) {
	combine(shift, at.OnU, errors, firstReduced)
	combine(implied, at.OnNoise, errors, firstReduced)
	vec.AddScaled(implied, law.Tilt, shift)
	vec.AddScaled(implied, -1, errors[noiseError])
	if !law.Copula {
		vec.AddScaled(location, 1, shift)
	}
}

func (t *marginal) Dimension() int { return t.chain.model.covAt + t.chain.model.structure.Size }

func (t *marginal) level(g []float64) float64 {
	if m := t.chain.model; m.sample.Frontier.HasConst() {
		return m.equation.Level(g)
	}
	return 0
}

func (t *marginal) Enter(x, gradient []float64, nodes int) float64 {
	m, p := t.chain.model, &t.chain.State.Parameters
	copy(x, p.Theta)
	x[0] -= t.level(p.G)
	t.gamma.Pack(x[m.gammaAt:], p.G)
	copy(x[m.piAt:], p.Pi)
	copy(x[m.covAt:], p.Phi)
	t.chain.State.Latents.Nodes = nodes
	return t.evaluate(x, gradient, grid.Enter)
}

func (t *marginal) Evaluate(x, gradient []float64, propose bool) float64 {
	if propose {
		return t.evaluate(x, gradient, grid.Propose)
	}
	return t.evaluate(x, gradient, grid.Explore)
}

func (t *marginal) evaluate(x, gradient []float64, task grid.Task) float64 {
	m, p, at := t.chain.model, &t.at, t.matrices
	copy(p.Theta, x)
	logDensity := t.gamma.Unpack(p.G, x[m.gammaAt:])
	level := t.level(p.G)
	p.Theta[0] += level
	copy(p.Pi, x[m.piAt:])
	copy(p.Phi, x[m.covAt:])

	logLikelihood, sums := t.chain.grid.Pass(task, gradient != nil, t.begin())
	products, truncation := m.splitSums(sums)
	errors, rows := m.structure.Errors, float64(m.sample.Rows())
	// The pass has u's constant. What is left is the noise's, and equation 4.4.
	logDensity += logLikelihood + rows*(at.LogDeterminant-math.Log(at.Kappa))/2
	for a := range errors {
		for b := range errors {
			product := products[max(a, b)*errors+min(a, b)]
			t.byPrecision[a][b] = -product / 2
			if min(a, b) >= firstReduced {
				logDensity -= product / 2 * (at.WithoutNoise(a, b) - at.Kappa*at.OnU[a]*at.OnU[b])
			}
		}
	}

	logDensity += m.frontier.LogPrior(p.Theta, sums) + m.equation.LogPrior(p.G, sums[m.gammaAt:]) +
		m.reduced.LogPrior(p.Pi, sums[m.piAt:]) + at.LogPrior(p.Phi, &m.covPrior)
	if gradient == nil {
		return logDensity
	}
	copy(gradient[:m.covAt], sums)
	t.gamma.PullBack(gradient[m.gammaAt:], gradient[0]*level)
	at.AddByConditionalU(t.byPrecision, truncation, truncation[uError])
	at.Gradient(gradient[m.covAt:], t.byPrecision, rows, &m.covPrior)
	return logDensity
}

// begin readies the grid for a pass at t.at, and returns the work of one block.
func (t *marginal) begin() func(*grid.Block) {
	t.matrices.Set(t.at.Phi)
	t.chain.grid.Law = t.chain.model.law(t.matrices)
	return t.integrate
}

func (t *marginal) integrateBlock(b *grid.Block) {
	m, errors := t.chain.model, t.errors[b.Worker]
	for k := range errors {
		errors[k] = errors[k][:b.To-b.From]
	}
	m.residuals(errors, b.From, &t.at)
	m.equation.Locate(b.Location, b.From, t.at.G)
	condition(&t.chain.grid.Law, t.matrices, errors, b.Location, b.Shift, b.Implied)
	vec.Affine(b.Precision, 0, b.Implied, t.matrices.Precision[noiseError][noiseError])
	b.IntegrateNormal()
	if !b.WantsGradient() {
		t.addProducts(b, errors, firstReduced)
		return
	}
	b.TakeMoments()
	copy(errors[uError], b.Shift)
	vec.AddScaled(errors[uError], 1, b.MeanDeviation)
	combine(errors[noiseError], t.matrices.OnNoise, errors, uError)
	vec.AddScaled(errors[noiseError], 1, b.MeanResidual)
	t.addProducts(b, errors, 0)
	t.addSpread(b)
	t.addCoefficients(b, errors)
}

// addProducts sums the lower triangle of the cross-products of the errors from the given one on.
func (t *marginal) addProducts(b *grid.Block, errors [][]float64, first int) {
	products, _ := t.chain.model.splitSums(b.Sums)
	for a := first; a < len(errors); a++ {
		basis.Project(products[a*len(errors)+first:], errors[first:a+1], 0, errors[a])
	}
}

// addSpread adds what the products of expected errors miss: their spread over the nodes.
func (t *marginal) addSpread(b *grid.Block) {
	products, _ := t.chain.model.splitSums(b.Sums)
	d := t.chain.model.structure.Errors
	deviations := b.Deviations - vec.Dot(b.MeanDeviation, b.MeanDeviation)
	residuals := b.Residuals/b.Precision[0] - vec.Dot(b.MeanResidual, b.MeanResidual)
	cross := b.Products - vec.Dot(b.MeanResidual, b.MeanDeviation)
	products[noiseError*d+noiseError] += residuals + b.Tilt*(2*cross+b.Tilt*deviations)
	products[uError*d+noiseError] += cross + b.Tilt*deviations
	products[uError*d+uError] += deviations
}

// addCoefficients sums the gradient by theta, g and pi.
func (t *marginal) addCoefficients(b *grid.Block, errors [][]float64) {
	m, at, pull := t.chain.model, t.matrices, b.Implied
	_, truncation := m.splitSums(b.Sums)
	truncated := m.is(transform.BoxCox)
	vec.Mul(pull, b.MeanResidual, b.Precision)
	basis.Project(b.Sums, m.frontier.Columns, b.From, pull)

	if t.chain.grid.Law.Copula {
		// At a fixed normal score the location scales u, and moves nothing else.
		clear(pull)
		for k := range b.Nodes {
			node := &b.Nodes[k]
			vec.Mul(b.AtCentre, node.Weight, node.Residual)
			vec.AddProduct(pull, b.AtCentre, node.U)
		}
		vec.Affine(pull, -b.Precision[0], pull, 0)
	} else {
		combine(pull, at.Precision[uError], errors, 0)
	}
	if truncated {
		vec.AddScaled(pull, -1, b.MassSlope)
		truncation[uError] = -b.MassSpread
	}
	basis.Project(b.Sums[m.gammaAt:], m.equation.Columns, b.From, pull)

	for k := firstReduced; k < len(errors); k++ {
		combine(pull, at.Precision[k], errors, 0)
		if truncated {
			vec.AddScaled(pull, at.OnU[k], b.MassSlope)
			truncation[k] = -vec.Dot(b.MassSlope, errors[k])
		}
		basis.Project(m.equationPi(b.Sums[m.piAt:], k), m.reduced.Columns, b.From, pull)
	}
}

func (t *marginal) Accept() {
	t.chain.State.Parameters.set(&t.at)
	t.chain.grid.Accept()
}

func (t *marginal) Refresh() {
	t.at.set(&t.chain.State.Parameters)
	t.chain.grid.Refresh(t.begin())
}

// Complete has nothing to draw: every latent variable has a grid.
func (t *marginal) Complete() {}

func (t *marginal) Scatter(nodes int) { t.chain.grid.Scatter(nodes) }
