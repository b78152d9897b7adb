package bayes

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/priors"
)

// A Model is a Problem with its priors. It is a models.Model, Instrumented, Bayesian,
// Restarter and PriorPredictor.
type Model struct {
	models.Model
	problem    Problem
	layout     models.Layout
	likelihood func() (models.Likelihood, error)

	set    priors.Set
	priors []blockPrior
	unused []models.Warning
	region *region.Region
}

// New checks the given priors against the problem, and fills in its defaults.
func New(problem Problem, given priors.Set) (*Model, error) {
	m := &Model{Model: problem.Model, problem: problem}
	m.layout = append(slices.Clip(problem.Model.Layout()), blocks.MeanEfficiency("mean_efficiency", "rows"))
	m.likelihood = sync.OnceValues(func() (models.Likelihood, error) { return m.Likelihood(m.Sample()) })
	if err := m.resolve(given); err != nil {
		return nil, err
	}
	if err := m.setRegion(); err != nil {
		return nil, err
	}
	return m, nil
}

// Layout is the problem's, and then mean_efficiency.
func (m *Model) Layout() models.Layout { return slices.Clone(m.layout) }

// Parameters lists the columns of the draws.
func (m *Model) Parameters() []models.Parameter { return m.region.Mark(m.layout.Parameters()) }

func (m *Model) size() int { return m.layout.Start(len(m.layout)) }

// Priors returns the priors in use, with every default written out.
func (m *Model) Priors() priors.Set { return m.set }

// Widened implements models.Widener.
func (m *Model) Widened(name string, factor float64) priors.Set {
	set := m.set.Widen(name, factor)
	wider, isUniform := maps.Collect(set.All())[name].(*priors.Uniform)
	if most, isLimited := maps.Collect(m.problem.Defaults.All())[name].(*priors.Uniform); isUniform && isLimited {
		wider.Lower, wider.Upper = max(wider.Lower, most.Lower), min(wider.Upper, most.Upper)
	}
	return set
}

// SimulateWith implements models.Instrumented.
func (m *Model) SimulateWith(parameters []float64, rng *rand.Rand, rebuild models.Rebuild) (*models.Sample, models.Latent, error) {
	if instrumented, ok := m.Model.(models.Instrumented); ok {
		return instrumented.SimulateWith(parameters, rng, rebuild)
	}
	return m.Simulate(parameters, rng)
}

// FirmEffects implements models.Heterogeneous.
func (m *Model) FirmEffects() models.FirmEffects { return models.EffectsOf(m.Model) }

// LogLikelihood returns each unit's log density, with no weight applied.
func (m *Model) LogLikelihood(draw []float64) []float64 {
	return m.ownLikelihood().LogDensities(draw)
}

func (m *Model) ownLikelihood() models.Likelihood {
	likelihood, err := m.likelihood()
	if err != nil {
		panic(err) // a model's own sample always has its terms
	}
	return likelihood
}

// LogPrior returns the log density of each proper prior.
func (m *Model) LogPrior(draw []float64) (parts []models.Statistic) {
	for _, p := range m.priors {
		if !p.isFlat() {
			parts = append(parts, models.Statistic{Name: p.block.Name, Value: p.newDensity()(draw, nil)})
		}
	}
	return parts
}

// DrawPrior returns a draw from the priors, with NaN where they are flat and in a Derived block.
func (m *Model) DrawPrior(rng *rand.Rand) []float64 {
	draw, s := make([]float64, m.size()), m.Sample()
	for at := range draw {
		draw[at] = math.NaN()
		if _, element := m.layout.At(at); element.Held {
			draw[at] = element.Value
		}
	}
	m.drawPriors(rng, draw)
	m.region.Redraw(rng, draw)
	efficiency := make([]float64, s.Rows())
	for row := range efficiency {
		permanent, transient := m.problem.Inefficiency(rng, draw, row)
		efficiency[row] = math.Exp(-permanent - transient)
	}
	draw[len(draw)-1] = stat.Mean(efficiency, s.Weights)
	return draw
}

// PriorInefficiency implements models.PriorPredictor.
func (m *Model) PriorInefficiency(rng *rand.Rand, draws int) models.Latent {
	permanent, transient, draw := make([]float64, draws), make([]float64, draws), m.DrawPrior(rng)
	pick := rowPicker(m.Sample())
	for s := range draws {
		m.drawPriors(rng, draw)
		permanent[s], transient[s] = m.problem.Inefficiency(rng, draw, pick(rng))
	}
	var u models.Latent
	for _, component := range m.Components() {
		if component.Unit == models.ByFirm {
			u.Permanent = permanent
		} else {
			u.Transient = transient
		}
	}
	return u
}

// rowPicker draws rows in proportion to their weights.
func rowPicker(s *models.Sample) func(*rand.Rand) int {
	if s.Weights == nil {
		return func(rng *rand.Rand) int { return rng.IntN(s.Rows()) }
	}
	totals := floats.CumSum(make([]float64, s.Rows()), s.Weights)
	return func(rng *rand.Rand) int {
		row, _ := slices.BinarySearch(totals, (1-rng.Float64())*totals[len(totals)-1])
		return row
	}
}
