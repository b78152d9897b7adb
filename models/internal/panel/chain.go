package panel

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Likelihood is the density of the rows given each firm's permanent
// inefficiency. It belongs to one chain, and reads that chain's state.
type Likelihood interface {
	// Project writes the basis times the outcome plus all inefficiency to dst.
	Project(dst []float64)
	// SumOfSquares returns the noise's.
	SumOfSquares() float64
	// Implied writes the u at which each unit's mean noise is zero to dst.
	Implied(dst []float64)
	integrand
}

// An integrand is what the marginal move needs of the rows' density. The rest of a Likelihood takes the noise to be normal.
type integrand interface {
	// Integrate does a block's pass at p, with any latent variable of the rows
	// integrated out. If the block WantsGradient it also takes the block's
	// moments, and adds its part of the gradient to sums.
	Integrate(b *grid.Block, p *Parameters, sums Sums)
	// Rest returns the part of the log likelihood that the pass left out, and
	// adds its gradient to sums. Unless units is nil, it adds each unit's share there.
	Rest(p *Parameters, sums Sums, units []float64) float64
	// DrawRows draws the rows' latent variables, if any, given all else.
	DrawRows()
	// Transient returns the state's transient inefficiency in the sample's order, or nil.
	Transient() []float64
}

// State is a chain's parameters and latent variables.
type State struct {
	Parameters
	Latents grid.Latents
	// Transient is in the Likelihood's own order of rows.
	Transient []float64
	// The slice widths of g and ln lambda, where they are not conjugate.
	GammaWidths []sampler.Width
	LambdaWidth sampler.Width
	// NoStandIn says that warm-up found the gradient of the rows' stand-in too far from the true one.
	NoStandIn bool
}

// A Chain is one Markov chain of a panel model.
type Chain struct {
	*sampler.Engine
	State State
	Grid  *grid.Grid

	model      *Model
	likelihood integrand
	// One of these is that likelihood.
	conjugate  Likelihood
	student    *studentNoise
	gammaMoves *determinants.Moves
	normal     *basis.Normal
	marginal   marginal
	// Workspaces with an element for each unit.
	location, scratch, permanent []float64
}

// NewChain returns a chain at a dispersed start.
func (m *Model) NewChain(start sampler.Start) (models.Chain, error) {
	c := m.newChain(start)
	c.disperse()
	return c, nil
}

// ChainAt implements models.Restarter.
func (m *Model) ChainAt(start sampler.Start, draw []float64) (models.Chain, error) {
	if err := setup.CheckDraw(m, draw); err != nil {
		return nil, err
	}
	c := m.newChain(start)
	c.State.Parameters = m.fromDraw(draw)
	c.startUnits()
	for range setup.SettlingSteps {
		c.sliceUnits(0, 1)
		c.likelihood.DrawRows()
	}
	return c, nil
}

func (m *Model) newChain(start sampler.Start) *Chain {
	units := len(m.Firms)
	c := &Chain{
		Engine: sampler.NewEngine(start), model: m, normal: basis.NewNormal(m.Frontier.Size()),
		location: make([]float64, units), scratch: make([]float64, units), permanent: make([]float64, units),
	}
	c.State = State{Latents: grid.NewLatents(units), GammaWidths: m.equation.Widths(), LambdaWidth: 1}
	passSize := units
	if m.transient || m.student {
		passSize = m.sample.Rows()
	}
	c.Grid = grid.New(&c.State.Latents, c.RNG, m.layout.meanEfficiency, passSize, start.Threads)
	c.gammaMoves = m.equation.NewMoves(c.RNG)
	if m.student {
		c.student = newStudentNoise(m.studentRows, c.Grid.Workers())
		c.likelihood = c.student
	} else {
		c.conjugate = m.newLikelihood(c)
		c.likelihood = c.conjugate
	}
	c.marginal.bind(c)
	c.Use(c.Moves())
	return c
}

// disperse shares the least squares residuals between noise and inefficiency at random.
func (c *Chain) disperse() {
	m, s := c.model, &c.State
	residuals := m.Frontier.Residuals[0]
	spread := setup.Spread(residuals)
	s.Theta = make([]float64, m.Frontier.Size())
	setup.StartTheta(c.RNG, s.Theta, residuals)
	s.G = m.equation.Start(c.RNG, spread)
	s.NoisePrecision = math.Exp(2*c.RNG.Float64()) / (spread * spread)
	s.Delta = math.Exp(2*c.RNG.Float64()) / spread
	if m.student {
		s.NoiseDF = 3 + 10*c.RNG.Float64()
	}
	s.Lambda = 1
	if m.layout.lambda >= 0 {
		s.Lambda = math.Exp(variate.TruncatedNormal(c.RNG, -0.3, 0.5, m.logLambda.Lower, m.logLambda.Upper))
	}
	c.startUnits()
	if m.sample.Frontier.HasConst() {
		s.Theta[0] += vec.Sum(s.Latents.U) / float64(len(m.Firms))
	}
	c.likelihood.DrawRows()
}

// startUnits draws each u from its law, with no regard for the outcomes.
func (c *Chain) startUnits() {
	m, s := c.model, &c.State
	m.equation.Locate(c.location, 0, s.G)
	for unit, location := range c.location {
		s.Latents.Set(unit, setup.StartLogU(c.RNG, m.settings.Transform, location, s.Lambda))
	}
}

// Parameters writes the current draw to dst.
func (c *Chain) Parameters(dst []float64) {
	m, s := c.model, &c.State
	at := m.layout
	m.Frontier.Coefficients(dst, s.Theta)
	m.region.Tidy(dst)
	m.equation.Gamma(dst[at.gamma:], s.G)
	dst[at.noisePrecision] = s.NoisePrecision
	if at.lambda >= 0 {
		dst[at.lambda] = s.Lambda
	}
	if at.delta >= 0 {
		dst[at.delta] = s.Delta
	}
	if at.noiseDF >= 0 {
		dst[at.noiseDF] = s.NoiseDF
	}
	dst[at.meanEfficiency] = s.Latents.MeanEfficiency(c.scratch)
}

// Latent returns the current inefficiency.
func (c *Chain) Latent() models.Latent {
	for unit, firm := range c.model.Firms {
		c.permanent[firm] = c.State.Latents.U[unit]
	}
	return models.Latent{Permanent: c.permanent, Transient: c.likelihood.Transient()}
}

// Close ends the chain's goroutines.
func (c *Chain) Close() { c.Grid.Close() }

// Place returns a chain at a given draw and permanent inefficiency, with any
// transient inefficiency drawn given those. It is for tests of the moves.
func (m *Model) Place(start sampler.Start, draw []float64, latent models.Latent) models.Chain {
	c := m.newChain(start)
	c.State.Parameters = m.fromDraw(draw)
	for unit, firm := range m.Firms {
		c.State.Latents.Set(unit, math.Log(latent.Permanent[firm]))
	}
	c.likelihood.DrawRows()
	return c
}
