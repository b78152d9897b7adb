package panel

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/sampler"
)

// Components lists permanent inefficiency, and transient where the model has it.
func (m *Model) Components() []models.Component {
	permanent := determinants.Component(m.settings.Transform, models.ByFirm, func(draw []float64) (_, _ float64) { return m.fromDraw(draw).Lambda, 0 })
	if !m.transient {
		return []models.Component{permanent}
	}
	permanent.Name = "permanent"
	return []models.Component{permanent, {
		Name: "transient", Unit: models.ByRow, Law: "exponential",
		Efficiency: func(draw []float64) func(float64) float64 {
			delta := draw[m.layout.delta]
			return func(float64) float64 { return delta / (1 + delta) }
		},
	}}
}

// Likelihood lays a sample out as the chains' own is, in the same coordinates.
func (m *Model) Likelihood(sample *models.Sample) (models.Likelihood, error) {
	if sample == m.sample {
		return density{m}, nil
	}
	own := *m.sample
	own.Inefficiency = determinants.Design(m.sample)
	sample, err := terms.Conform(&own, sample)
	if err != nil {
		return nil, err
	}
	other := &Model{
		Frontier: m.Frontier.On(sample.Frontier, [][]float64{sample.Outcome.Values}),
		sample:   sample, settings: m.settings, transient: m.transient, priors: m.priors, logLambda: m.logLambda, layout: m.layout,
	}
	other.orderFirms()
	z, err := other.firmColumns(sample.Inefficiency)
	if err != nil {
		return nil, err
	}
	other.equation = determinants.New(sample.Inefficiency.Names(), z, m.settings.Transform, m.priors)
	other.newLikelihood = m.arrange(other)
	return density{other}, nil
}

// at lends a chain, with its state and its marginal at a draw.
func (m *Model) at(draw []float64, use func(c *Chain)) {
	c, pooled := m.spare.Get().(*Chain)
	if !pooled {
		c = m.newChain(sampler.Start{})
	}
	defer m.spare.Put(c)
	c.marginal.at = m.fromDraw(draw)
	c.State.Parameters = c.marginal.at
	use(c)
}

// LogLikelihood returns the log density of each firm's outcomes.
func (m *Model) LogLikelihood(draw []float64) []float64 {
	firms := make([]float64, len(m.Firms))
	m.at(draw, func(c *Chain) {
		units := c.Grid.LogLikelihoods(c.marginal.begin())
		c.likelihood.Rest(&c.marginal.at, Sums{make([]float64, len(draw)), &m.layout}, units)
		for unit, firm := range m.Firms {
			firms[firm] = units[unit]
		}
	})
	return firms
}

type density struct{ model *Model }

func (density) Unit() models.Unit                         { return models.ByFirm }
func (d density) LogDensities(draw []float64) []float64   { return d.model.LogLikelihood(draw) }
func (d density) Given(draw []float64) models.Conditional { return conditional{d.model, draw} }

type conditional struct {
	model *Model
	draw  []float64
}

func (given conditional) Means() (efficiency, inefficiency []float64) {
	m, s := given.model, given.model.sample
	efficiency, inefficiency = make([]float64, s.Rows()), make([]float64, s.Rows())
	fitted := s.Frontier.Times(given.draw)
	m.at(given.draw, func(c *Chain) {
		sd := 1 / math.Sqrt(c.State.NoisePrecision)
		c.Grid.EachNode(c.marginal.begin(), func(unit int, u, probability float64) {
			for _, row := range m.Rows[unit] {
				mean, logEfficiency := u, -u
				if m.transient {
					// Given u, eta is a normal cut at 0 (equation 3.4).
					shortfall := s.Sign() * (fitted[row] - s.Outcome.Values[row])
					eta := frontier.Conditional{SigmaU: 1, M: shortfall - u - c.State.Delta*sd*sd, D: sd}
					mean, logEfficiency = mean+eta.Mean(), logEfficiency+eta.LogExpectation(1)
				}
				efficiency[row] += probability * math.Exp(logEfficiency)
				inefficiency[row] += probability * mean
			}
		})
	})
	return efficiency, inefficiency
}

func (given conditional) Draw(rng *rand.Rand) (latent models.Latent) {
	given.model.at(given.draw, func(c *Chain) {
		c.Grid.Draw(rng, c.marginal.begin())
		c.likelihood.DrawRows()
		lent := c.Latent()
		latent = models.Latent{Permanent: slices.Clone(lent.Permanent), Transient: slices.Clone(lent.Transient)}
	})
	return latent
}
