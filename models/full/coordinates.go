package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/tape"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/sampler"
)

// coordinates map the marginal move's x to the parameters. The data pin down the outcome's
// mean, variance and skew, and each is a curved function of many parameters. So x holds
// roughly those, and the posterior is far nearer normal in it.
//
// The errors are written as factor times independent standard scores, in the order: reduced
// forms, u, noise. Each step below sets some parameters from their own coordinates and
// from earlier parameters, so the Jacobian is a product, and the same steps run backwards.
type coordinates struct {
	model *model
	tape  tape.Tape
	x     tape.Vector
	// next is the first coordinate from covAt on that no step has taken.
	next int
	// from is nil, or else the parameters for which the steps are finding x. fromFactor is their factor.
	from       *parameters
	fromFactor *basis.Normal

	// logDensity gathers the Jacobian, the prior of cov and the reduced forms' likelihood.
	logDensity   tape.Var
	theta, g, pi tape.Vector
	factor, cov  [][]tape.Var
	// Given the reduced forms' errors, u's has the mean shift and the sd lambda. The noise has the
	// sd sigma, and the slope tilt on u's error. With its mean, the frontier has the loadings near
	// on its own columns and far on the subspace's others.
	shift, near, far    tape.Vector
	lambda, sigma, tilt tape.Var
	// location and locationSD are the mean and sd over rows of what scales u.
	location, locationSD float64

	// scores are the loadings of the reduced forms' standard scores.
	scores []tape.Vector
	gram   [][]tape.Var
	solved []tape.Var
	zeros  []float64
	gamma  *determinants.Coordinates
	prior  *covariance.Density
	// values holds cov as plain numbers.
	values   [][]float64
	matrices *covariance.Matrices
}

func (m *model) newCoordinates() *coordinates {
	errors, reduced := m.structure.Errors, len(m.sample.Endogenous)
	return &coordinates{
		model: m, fromFactor: basis.NewNormal(errors), factor: tape.Square(errors), cov: tape.Square(errors),
		scores: make([]tape.Vector, reduced), gram: tape.Square(reduced), solved: make([]tape.Var, reduced),
		zeros: make([]float64, len(m.subspace.columns)), gamma: m.equation.NewCoordinates(), prior: m.structure.NewDensity(&m.covPrior),
		values: basis.Square(errors), matrices: m.structure.NewMatrices(),
	}
}

// errorAt returns the error that has a row of the factor.
func (c *coordinates) errorAt(row int) int {
	if row < len(c.scores) {
		return firstReduced + row
	}
	return len(c.factor) - 1 - row
}

// find writes the coordinates of the parameters to x, and moves there.
func (c *coordinates) find(x []float64, p *parameters) {
	c.matrices.Set(p.Phi)
	for a, row := range c.fromFactor.Precision {
		for b := range row {
			row[b] = c.matrices.Covariance[c.errorAt(a)][c.errorAt(b)]
		}
	}
	c.fromFactor.Factor(len(c.factor))
	c.gamma.Pack(x[c.model.gammaAt:], p.G)
	copy(x[c.model.piAt:], p.Pi)
	c.from = p
	c.set(x)
	c.from = nil
	copy(x, c.x.Values())
}

// take returns the next coordinate. During find, it first gives it the value that inverse returns.
func (c *coordinates) take(inverse func(factor [][]float64) float64) tape.Var {
	if c.from != nil {
		c.x.Values()[c.next] = inverse(c.fromFactor.Precision)
	}
	c.next++
	return c.x.At(c.next - 1)
}

func (c *coordinates) addLog(power float64, a tape.Var) {
	c.logDensity = c.logDensity.AddScaled(power, a.Log())
}

// set moves to x.
func (c *coordinates) set(x []float64) {
	m, t, s := c.model, &c.tape, c.model.subspace
	t.Reset()
	c.x, c.next, c.g = t.Vector(x), m.covAt, t.Zeros(m.equation.Size())
	c.logDensity = t.Number(c.gamma.Unpack(c.g.Values(), x[m.gammaAt:]))
	c.pi = c.x.Slice(m.piAt, m.covAt)
	zero, one, constant := t.Number(0), t.Number(1), t.Vector(s.constant)
	for _, row := range c.factor {
		for k := range row {
			row[k] = zero
		}
	}

	c.setReducedForms()
	location, slopes := c.g.Dot(t.Vector(s.means)), c.g.AddCombination(c.zeros, s.determinants)
	c.setU(location)
	meanShift := c.shift.Dot(constant)
	shifts := c.shift.AddScaled(meanShift.Affine(-1, 0), constant)
	scaling := slopes
	if m.transform.HasLambda() {
		location, scaling = location.Add(meanShift), slopes.AddScaled(one, shifts)
	}
	variance := scaling.Dot(scaling)
	c.location, c.locationSD = location.Value, math.Sqrt(variance.Value)
	u := uMoments(t, m.transform, location, variance, c.lambda)
	meanU := t.Vector(c.zeros).AddScaled(u.mean, constant).AddScaled(u.byLocation, slopes).AddScaled(u.byShift, shifts)

	control := c.setControl(meanU)
	c.setNoise(u)
	if m.is(transform.BoxCox) {
		// Truncation gives u's error a mean, which the tilt passes to the noise.
		meanU = meanU.AddScaled(c.tilt.Mul(u.errorMean).Affine(-1, 0), constant).AddScaled(c.tilt.Mul(u.errorShare.Square().Affine(-1, 1)), scaling)
	}
	c.setFrontier(control, meanU)
	c.setCovariance()
}

// setReducedForms takes the factor of their covariance as it is, with logs on its diagonal. It adds equation 4.4.
func (c *coordinates) setReducedForms() {
	m, terms, rows := c.model, len(c.model.subspace.regressors), float64(c.model.sample.Rows())
	for j := range c.scores {
		errors, row := c.pi.Slice(j*terms, (j+1)*terms).AddCombination(m.subspace.residuals[j], m.subspace.regressors), c.factor[j]
		for k := range j {
			row[k] = c.take(func(factor [][]float64) float64 { return factor[j][k] })
			errors = errors.AddScaled(row[k].Affine(-1, 0), c.scores[k])
		}
		logSD := c.take(func(factor [][]float64) float64 { return math.Log(factor[j][j]) })
		row[j] = logSD.Exp()
		c.scores[j] = c.tape.Vector(c.zeros).AddScaled(row[j].Inverse(), errors)
		// The sd scales the free covariances of this error with itself, twice, and with each later one.
		jacobian := 2.0
		for later := j + 1; later < len(c.factor); later++ {
			if !m.structure.Uncorrelated(c.errorAt(j), c.errorAt(later)) {
				jacobian++
			}
		}
		c.logDensity = c.logDensity.AddScaled(jacobian-rows, logSD).AddScaled(-rows/2, c.scores[j].Dot(c.scores[j]))
	}
}

// skewReach is the normal score whose quantiles of a lognormal u best stand for its skew.
const skewReach = 2.6

// setU takes the sd of u's error, and then its regression on the reduced forms' scores, in units of lambda.
func (c *coordinates) setU(location tape.Var) {
	m, t, at := c.model, &c.tape, len(c.scores)
	fromSD := func(factor [][]float64) float64 { return math.Sqrt(c.matrices.Covariance[uError][uError]) }
	sd := t.Number(1)
	switch m.transform.Kind {
	case transform.Log:
		// The coordinate is the log of half the range of u between those quantiles.
		logSinh := c.take(func(factor [][]float64) float64 {
			return location.Value + math.Log(math.Sinh(skewReach*fromSD(factor)))
		}).Sub(location)
		sinh := logSinh.Exp()
		cosh := sinh.Square().Affine(1, 1).Sqrt()
		sd = sinh.Apply(math.Asinh(sinh.Value)/skewReach, 1/(skewReach*cosh.Value))
		c.addLog(1, sd.Mul(sinh).Div(cosh))
	case transform.BoxCox:
		sd = c.take(func(factor [][]float64) float64 { return math.Log(fromSD(factor)) }).Exp()
		c.addLog(2, sd)
	case transform.Exponential, transform.HalfNormal:
	}

	row := c.factor[at]
	c.lambda, c.shift = sd, t.Vector(c.zeros)
	if m.shifted() {
		squares := t.Number(1)
		for j := range c.scores {
			row[j] = c.take(func(factor [][]float64) float64 { return factor[at][j] / factor[at][at] })
			squares = squares.Add(row[j].Square())
		}
		c.lambda = sd.Div(squares.Sqrt())
		for j, scores := range c.scores {
			row[j] = row[j].Mul(c.lambda)
			c.shift = c.shift.AddScaled(row[j], scores)
		}
		c.addLog(float64(at), c.lambda)
		c.addLog(-1, squares)
	}
	row[at] = c.lambda
}

// setControl takes the noise's regression on the reduced forms' scores, and returns its loadings.
//
// Only what the frontier's terms leave of those scores tells of it, and that is little, and
// varies much with pi, when instruments are weak. So the coordinates are the departures from
// least squares on that part, scaled to the same precision at every pi.
func (c *coordinates) setControl(meanU tape.Vector) tape.Vector {
	m, t, at := c.model, &c.tape, len(c.factor)-1
	control, row := t.Vector(c.zeros), c.factor[at]
	if m.structure.Uncorrelated(noiseError, firstReduced) {
		return control
	}
	far := func(loadings tape.Vector) tape.Vector { return loadings.Slice(m.gammaAt, len(c.zeros)) }
	outcome := far(t.Vector(m.subspace.outcome)).AddScaled(t.Number(1), far(meanU))
	for j, scores := range c.scores {
		for k := range j + 1 {
			c.gram[j][k] = far(scores).Dot(far(c.scores[k]))
		}
		// The prior is as good as some more rows.
		c.gram[j][j] = c.gram[j][j].Affine(1, m.covPrior.Scale[firstReduced+j][firstReduced+j]/float64(m.sample.Rows()))
		c.solved[j] = far(scores).Dot(outcome)
	}
	tape.Cholesky(c.gram)
	tape.Solve(c.gram, c.solved)
	for j := range c.scores {
		row[j] = c.solved[j].Add(c.take(func(factor [][]float64) (whitened float64) {
			for k := j; k < len(c.gram); k++ {
				whitened += c.gram[k][j].Value * factor[at][k]
			}
			return whitened - c.solved[j].Value
		}))
		c.addLog(-1, c.gram[j][j])
	}
	tape.SolveTransposed(c.gram, row)
	for j, scores := range c.scores {
		control = control.AddScaled(row[j], scores)
	}
	return control
}

// setNoise takes the outcome's variance given the reduced forms' errors. If the noise may be correlated
// with u, it then takes how the normal part of that variance divides between u's score and the noise's own.
func (c *coordinates) setNoise(u moments) {
	at := len(c.scores)
	row := c.factor[at+1]
	fromLoading := func(factor [][]float64) float64 { return factor[at+1][at]*u.errorShare.Value - u.loading.Value }
	if c.model.structure.Uncorrelated(noiseError, uError) {
		// What the two share by way of the reduced forms must cancel.
		for j := range c.scores {
			row[at] = row[at].Sub(row[j].Mul(c.factor[at][j]))
		}
		row[at] = row[at].Div(c.lambda)
		explained := u.rest.Add(row[at].Mul(u.errorShare).Sub(u.loading).Square())
		c.sigma = c.takeVariance(explained, func(factor [][]float64) float64 { return factor[at+1][at+1] }).Sqrt()
	} else {
		sd := c.takeVariance(u.rest, func(factor [][]float64) float64 { return math.Hypot(factor[at+1][at+1], fromLoading(factor)) }).Sqrt()
		sinh, cosh := c.take(func(factor [][]float64) float64 { return math.Asinh(fromLoading(factor) / factor[at+1][at+1]) }).Hyperbolic()
		c.sigma = sd.Div(cosh)
		row[at] = c.sigma.Mul(sinh).Add(u.loading).Div(u.errorShare)
		c.addLog(1, c.lambda.Mul(c.sigma).Div(cosh.Mul(u.errorShare)))
	}
	row[at+1], c.tilt = c.sigma, row[at].Div(c.lambda)
}

// takeVariance takes the outcome's variance, and returns what is left beside the part explained. A softplus
// keeps that positive, and so the coordinate must reach below zero: it is a sinh, in place of a logarithm.
func (c *coordinates) takeVariance(explained tape.Var, fromSD func(factor [][]float64) float64) tape.Var {
	const softness, atOrigin = 0.1, 1.44
	unit := softness * c.model.subspace.variance
	positive := sampler.Interval{Upper: math.Inf(1), Unit: unit}
	sinh, cosh := c.take(func(factor [][]float64) float64 {
		sd := fromSD(factor)
		return math.Asinh(2*softness*(positive.Coordinate(sd*sd)+explained.Value/unit)) - atOrigin
	}).Affine(1, atOrigin).Hyperbolic()
	left := sinh.Affine(0.5/softness, 0).AddScaled(-1/unit, explained)
	mapped := positive.Map(left.Value)
	c.logDensity = c.logDensity.Add(left.Apply(mapped.LogSlope, mapped.Bend))
	c.addLog(1, cosh)
	return left.Apply(mapped.Value, mapped.Slope)
}

// setFrontier takes the regression of the outcome's whole mean on the frontier's terms.
func (c *coordinates) setFrontier(control, meanU tape.Vector) {
	t, terms := &c.tape, c.model.gammaAt
	if m := c.model; m.region != nil {
		// A region needs theta itself, but for a constant that it leaves free.
		level := t.Vector(c.zeros)
		if m.sample.Frontier.HasConst() && !m.region.Holds(0) {
			constant := t.Vector(m.subspace.constant)
			level = level.AddScaled(meanU.Dot(constant).Sub(control.Dot(constant)), constant)
		}
		meanU = control.AddScaled(t.Number(1), level)
	}
	if c.from != nil {
		for j, theta := range c.from.Theta {
			c.x.Values()[j] = theta + control.Values()[j] - meanU.Values()[j]
		}
	}
	c.near, c.far = c.x.Slice(0, terms).AddScaled(t.Number(1), meanU), control.Slice(terms, len(c.zeros))
	c.theta = c.near.AddScaled(t.Number(-1), control)
}

// setCovariance multiplies out the factor, and adds the prior.
func (c *coordinates) setCovariance() {
	for j, row := range c.factor {
		for k, other := range c.factor[:j+1] {
			sum := row[0].Mul(other[0])
			for i := 1; i <= k; i++ {
				sum = sum.Add(row[i].Mul(other[i]))
			}
			a, b := c.errorAt(j), c.errorAt(k)
			c.cov[a][b], c.cov[b][a], c.values[a][b], c.values[b][a] = sum, sum, sum.Value, sum.Value
		}
	}
	c.logDensity = c.logDensity.Add(c.prior.Log(&c.tape, c.cov))
	// With less noise than this, rounding swamps both the prior and a closed form's likelihood.
	if c.sigma.Value*c.sigma.Value < 1e-12*(c.values[noiseError][noiseError]+c.model.subspace.variance) {
		c.logDensity.Value = math.Inf(-1)
	}
}

// pullBack writes the gradient by x of logDensity, plus whatever has added to the slopes of the parameters.
func (c *coordinates) pullBack(gradient []float64) {
	c.logDensity.AddSlope(1)
	c.tape.Back()
	copy(gradient, c.x.Slopes())
	copy(gradient[c.model.gammaAt:], c.g.Slopes())
	c.gamma.PullBack(gradient[c.model.gammaAt:], 0)
}

// write copies the parameters to p.
func (c *coordinates) write(p *parameters) {
	copy(p.Theta, c.theta.Values())
	copy(p.G, c.g.Values())
	copy(p.Pi, c.pi.Values())
	c.model.structure.WritePhi(p.Phi, c.values, c.fromFactor)
}
