package classes

import (
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Components has those of a class, whose equation is no single block here.
func (m *Model) Components() []models.Component {
	components := m.one.Components()
	components[0].Equation = ""
	return components
}

// units are a sample's rows or firms, with their membership equation.
type units struct {
	logit
	// of gives each row's unit.
	of []int
}

func (m *Model) unitsOf(s *models.Sample) units {
	rows := lists.Range(0, s.Rows())
	of := rows
	if m.unit == models.ByFirm {
		rows, of = lists.Map(s.RowsByFirm(), func(rows []int) int { return rows[0] }), s.Firm
	}
	return units{newLogit(s.Membership, s.Weights, rows), of}
}

// draw gives each unit a class with those chances, and returns each row's.
func (u units) draw(rng *rand.Rand, chances [][]float64) []int {
	classes := make([]int, len(u.weights))
	for unit := range classes {
		class := 0
		for left := rng.Float64() - chances[0][unit]; left > 0 && class < len(chances)-1; left -= chances[class][unit] {
			class++
		}
		classes[unit] = class
	}
	return lists.Pick(classes, u.of)
}

// Likelihood implements models.Model.
func (m *Model) Likelihood(sample *models.Sample) (models.Likelihood, error) {
	one, err := m.one.Likelihood(sample)
	if err != nil {
		return nil, err
	}
	s, err := m.withMembership(sample)
	if err != nil {
		return nil, err
	}
	return likelihood{one, m.shape, m.unitsOf(s)}, nil
}

// withMembership returns a sample's rows and firms, with the model's membership equation and no other.
func (m *Model) withMembership(sample *models.Sample) (*models.Sample, error) {
	s, err := terms.Conform(&models.Sample{Cost: sample.Cost, Membership: m.Sample().Membership}, sample)
	if err != nil {
		return nil, err
	}
	return s, m.checkMembership(s)
}

type likelihood struct {
	one   models.Likelihood
	shape shape
	units units
}

func (l likelihood) Unit() models.Unit { return l.one.Unit() }

// mix returns each unit's log density, and class by class its chances given its data.
func (l likelihood) mix(parameters []float64) (logDensities []float64, chances [][]float64) {
	joint := l.units.logChances(l.shape, parameters)
	for class, column := range joint {
		vec.AddScaled(column, 1, l.one.LogDensities(l.shape.of(parameters, class)))
	}
	logDensities = make([]float64, len(joint[0]))
	normalise(joint, logDensities, joint, make([]float64, len(logDensities)))
	return logDensities, joint
}

func (l likelihood) LogDensities(parameters []float64) []float64 {
	logDensities, _ := l.mix(parameters)
	return logDensities
}

func (l likelihood) Given(parameters []float64) models.Conditional {
	g := given{units: l.units}
	_, g.chances = l.mix(parameters)
	for class := range l.shape.classes {
		g.classes = append(g.classes, l.one.Given(l.shape.of(parameters, class)))
	}
	return g
}

type given struct {
	units   units
	chances [][]float64
	classes []models.Conditional
}

// Probabilities implements models.Mixed.
func (g given) Probabilities() [][]float64 {
	return lists.Map(g.chances, func(column []float64) []float64 { return lists.Pick(column, g.units.of) })
}

func (g given) Means() (efficiency, inefficiency []float64) {
	efficiency, inefficiency = make([]float64, len(g.units.of)), make([]float64, len(g.units.of))
	for class, chances := range g.Probabilities() {
		own, u := g.classes[class].Means()
		vec.AddProduct(efficiency, chances, own)
		vec.AddProduct(inefficiency, chances, u)
	}
	return efficiency, inefficiency
}

func (g given) Draw(rng *rand.Rand) models.Latent {
	classes, u := g.units.draw(rng, g.chances), make([]float64, len(g.units.of))
	for class, conditional := range g.classes {
		takeClass(u, conditional.Draw(rng).Transient, classes, class)
	}
	return models.Latent{Transient: u}
}

// takeClass copies the rows that are in a class.
func takeClass(dst, values []float64, classes []int, class int) {
	for row, own := range classes {
		if own == class {
			dst[row] = values[row]
		}
	}
}

// Simulate implements models.Model.
func (m *Model) Simulate(parameters []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	return m.SimulateWith(parameters, rng, nil)
}

// SimulateWith draws the endogenous variables once, then every class's outcomes, and then each unit's class.
func (m *Model) SimulateWith(parameters []float64, rng *rand.Rand, rebuild models.Rebuild) (*models.Sample, models.Latent, error) {
	s, latent, err := m.one.SimulateWith(m.shape.of(parameters, 0), rng, rebuild)
	if err == nil {
		err = m.checkMembership(s)
	}
	if err != nil {
		return nil, latent, err
	}
	units := m.unitsOf(s)
	chances := units.logChances(m.shape, parameters)
	for _, column := range chances {
		vec.Exp(column, column)
	}
	classes := units.draw(rng, chances)
	for class := 1; class < m.shape.classes; class++ {
		other, u, err := m.one.SimulateWith(m.shape.of(parameters, class), rng, func([]models.Input) (*models.Sample, error) { return s, nil })
		if err != nil {
			return nil, latent, err
		}
		takeClass(s.Outcome.Values, other.Outcome.Values, classes, class)
		takeClass(latent.Transient, u.Transient, classes, class)
	}
	return s, latent, nil
}
