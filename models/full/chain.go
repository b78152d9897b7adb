package full

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/sampler"
)

type state struct {
	Parameters parameters
	Latents    grid.Latents
	// The slice widths of the blocks that a transform may leave unconjugate.
	GammaWidths, PiWidths, PhiWidths []sampler.Width
}

type chain struct {
	*sampler.Engine
	State    state
	model    *model
	grid     *grid.Grid
	marginal marginal

	// The workspaces of the Gibbs steps. errors has a column for each error.
	matrices           *covariance.Matrices
	gammaMoves         *determinants.Moves
	beta, pi           *basis.Normal
	errors, products   [][]float64
	location, response []float64
	scratch            []float64
}

func (m *model) NewChain(start sampler.Start) (models.Chain, error) {
	c := m.newChain(start)
	c.disperse()
	return c, nil
}

func (m *model) ChainAt(start sampler.Start, draw []float64) (models.Chain, error) {
	if err := setup.CheckDraw(m, draw); err != nil {
		return nil, err
	}
	c := m.newChain(start)
	c.State.Parameters = m.fromDraw(draw)
	c.startRows(math.Sqrt(m.readCovariance(draw)[uError][uError]))
	for range setup.SettlingSteps {
		c.sliceRows(0, 1)
	}
	return c, nil
}

func (m *model) newChain(start sampler.Start) *chain {
	rows, errors := m.sample.Rows(), m.structure.Errors
	c := &chain{
		Engine: sampler.NewEngine(start), model: m, matrices: m.structure.NewMatrices(), products: basis.Square(errors),
		beta: basis.NewNormal(m.frontier.Size()), pi: basis.NewNormal(m.reduced.Size()),
		location: make([]float64, rows), response: make([]float64, rows), scratch: make([]float64, rows),
	}
	for range errors {
		c.errors = append(c.errors, make([]float64, rows))
	}
	width := []sampler.Width{sampler.Width(3 / math.Sqrt(float64(rows)))}
	c.State = state{
		Parameters: m.newParameters(), Latents: grid.NewLatents(rows), GammaWidths: m.equation.Widths(),
		PiWidths: slices.Repeat(width, m.reduced.Size()), PhiWidths: slices.Repeat(width, m.structure.Size),
	}
	c.grid = grid.New(&c.State.Latents, c.RNG, m.subspace.sums(), rows, start.Threads)
	c.gammaMoves = m.equation.NewMoves(c.RNG)
	c.marginal.bind(c)
	c.Use(c.moves())
	return c
}

// disperse shares the least squares residuals between noise and inefficiency at
// random. It correlates those two at random too, since each sign can have a mode.
func (c *chain) disperse() {
	m, p := c.model, &c.State.Parameters
	spread := setup.Spread(m.frontier.Residuals[0])
	setup.StartTheta(c.RNG, p.Theta, m.frontier.Residuals[0])
	p.G = m.equation.Start(c.RNG, spread)
	variances := basis.Square(m.structure.Errors)
	for k := range variances {
		variances[k][k] = math.Exp(-2 * c.RNG.Float64())
		if k >= firstReduced {
			setup.StartTheta(c.RNG, m.equationPi(p.Pi, k), m.reduced.Residuals[k-firstReduced])
		}
	}
	variances[noiseError][noiseError] *= spread * spread
	if !m.structure.Uncorrelated(noiseError, uError) {
		correlation := 1.8*c.RNG.Float64() - 0.9
		// A positive correlation cancels part of the noise against u.
		variances[noiseError][noiseError] *= math.Exp(2 * max(correlation, 0))
		covariance := correlation * math.Sqrt(variances[noiseError][noiseError]*variances[uError][uError])
		variances[noiseError][uError], variances[uError][noiseError] = covariance, covariance
	}
	p.Phi = m.structure.Phi(variances)
	c.startRows(math.Sqrt(variances[uError][uError]))
	if m.sample.Frontier.HasConst() {
		p.Theta[0] += vec.Sum(c.State.Latents.U) / float64(len(c.location))
	}
}

// startRows draws each u from its law, with no regard for the outcomes.
func (c *chain) startRows(sd float64) {
	c.model.equation.Locate(c.location, 0, c.State.Parameters.G)
	for row, location := range c.location {
		c.State.Latents.Set(row, setup.StartLogU(c.RNG, c.model.settings.Transform, location, sd))
	}
}

func (c *chain) Parameters(dst []float64) {
	m, p := c.model, &c.State.Parameters
	m.frontier.Coefficients(dst, p.Theta)
	m.region.Tidy(dst)
	m.equation.Gamma(dst[m.gammaAt:], p.G)
	m.reduced.Coefficients(dst[m.piAt:], p.Pi)
	c.matrices.Set(p.Phi)
	m.writeCovariance(dst, c.matrices.Covariance)
	dst[m.drawSize()-1] = c.State.Latents.MeanEfficiency(c.scratch)
}

func (c *chain) Latent() models.Latent { return models.Latent{Transient: c.State.Latents.U} }

func (c *chain) Close() { c.grid.Close() }

// Place returns a chain at a given draw and inefficiency. It is for tests of the moves.
func (m *model) Place(start sampler.Start, draw []float64, latent models.Latent) models.Chain {
	c := m.newChain(start)
	c.State.Parameters = m.fromDraw(draw)
	for row, u := range latent.Transient {
		c.State.Latents.Set(row, math.Log(u))
	}
	return c
}
