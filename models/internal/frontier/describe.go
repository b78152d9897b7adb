package frontier

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
	"github.com/bsfa-go/bsfa/models/internal/reduced"
)

// Components has one part. It is by row even in a panel, where sigma_u may differ
// between the rows that share a t.
func (m *Model) Components() []models.Component {
	layout := m.Layout()
	return []models.Component{{
		Unit: models.ByRow, Scaled: m.spec.Panel, Law: string(m.spec.Distribution), Equation: layout[layout.Find(models.Inefficiency)].Name,
	}}
}

// addDecay makes Battese and Coelli's (1992) factor exp(-time_decay (t - T)) one
// more term of ln sigma_u^2. T is the last period of the model's own sample,
// or the firm's last: there, or in s for a firm that the model has not seen.
func (m *Model) addDecay(s *models.Sample) {
	last, decay := m.sample.Periods[slices.Max(m.sample.Period)].Time, models.Term{Name: timeDecay, Values: make([]float64, s.Rows())}
	ofFirm := map[string]float64{}
	if m.spec.DecayFrom == "firm" {
		ofFirm = lastTimes(s)
		maps.Copy(ofFirm, lastTimes(m.sample))
	}
	for row, period := range s.Period {
		if own, counts := ofFirm[s.FirmIDs[s.Firm[row]]]; counts {
			last = own
		}
		decay.Values[row] = 2 * (last - s.Periods[period].Time)
	}
	s.Inefficiency = append(slices.Clip(s.Inefficiency), decay)
}

// lastTimes gives each firm's last period, by its id.
func lastTimes(s *models.Sample) map[string]float64 {
	times := map[string]float64{}
	for row, period := range s.Period {
		id, time := s.FirmIDs[s.Firm[row]], s.Periods[period].Time
		if latest, seen := times[id]; !seen || time > latest {
			times[id] = time
		}
	}
	return times
}

// conform fills in another sample's equations as New did the model's own.
func (m *Model) conform(sample *models.Sample) (*models.Sample, error) {
	if m.spec.isFixed() {
		sample = terms.Keep(m.sample, sample)
	}
	if !m.spec.TimeDecay {
		return terms.Conform(m.sample, sample)
	}
	if len(sample.Period) != sample.Rows() {
		return nil, problem.InKey("time_decay", "needs each row's period, and the sample has none; set time in [data]")
	}
	own, other := *m.sample, *sample
	own.Inefficiency = own.Inefficiency[:len(own.Inefficiency)-1]
	if size := len(own.Inefficiency); len(other.Inefficiency) == size+1 && other.Inefficiency[size].Name == timeDecay {
		other.Inefficiency = other.Inefficiency[:size]
	}
	conformed, err := terms.Conform(&own, &other)
	if err == nil {
		m.addDecay(conformed)
	}
	return conformed, err
}

// Likelihood is for a model without a Lag.
func (m *Model) Likelihood(sample *models.Sample) (models.Likelihood, error) {
	return m.LikelihoodWithLag(sample, nil)
}

// LikelihoodWithLag takes W y for the sample's rows, and leaves ln|I - rho W| to the caller.
func (m *Model) LikelihoodWithLag(sample *models.Sample, lag []float64) (models.Likelihood, error) {
	sample, err := m.conform(sample)
	if err != nil {
		return nil, err
	}
	return m.bind(sample, lag), nil
}

// A likelihood hands blocks a sample's own terms, where the search hands them orthonormal ones.
type likelihood struct {
	data   *data
	sample *models.Sample
	layout models.Layout
}

func (m *Model) bind(s *models.Sample, lag []float64) likelihood {
	d := &data{distribution: m.spec.Distribution, scaling: m.spec.Scaling, scale: s.Sign()}
	if m.spec.Panel {
		d.order = inference.Arrange(s.Firm)
		d.groups = inference.Runs(d.order, s.Firm)
	}
	if d.isFixed = m.spec.isFixed(); d.isFixed {
		own := *s
		own.Endogenous, own.Exogenous, s = terms.Deviations(s, s.Endogenous), terms.Deviations(s, s.Exogenous), &own
	}
	arranged := func(design models.Design) equation {
		e := equation{hasConst: design.HasConst(), columns: design.Columns()}
		for j := 0; j < len(design) && d.order != nil; j++ {
			e.columns[j] = d.combine(e.columns[j:j+1], [][]float64{{1}})[0]
		}
		return e
	}
	d.outcome = d.combine([][]float64{s.Outcome.Values}, [][]float64{{s.Sign()}})[0]
	d.frontier, d.inefficiency, d.mean, d.noise = arranged(s.Frontier), arranged(s.Inefficiency), arranged(s.InefficiencyMean), arranged(s.Noise)
	d.residuals, d.exogenous = arranged(s.Endogenous), arranged(s.Exogenous)
	d.addLaws(m.spec)
	if m.spec.Lag != nil {
		d.frontier.columns = append(d.frontier.columns, arranged(models.Design{{Values: lag}}).columns...)
	}
	return likelihood{d.placed(), s, m.Layout()}
}

// each calls do with every span loaded at the parameters.
func (l likelihood) each(parameters []float64, do func(b *block)) {
	d, theta := l.data, slices.Clone(parameters)
	scale := func(e equation, factor float64) { vec.Affine(e.of(theta), factor, e.of(theta), 0) }
	scale(d.frontier, d.scale)
	scale(d.residuals, d.scale)
	vec.Log(d.ofLaws(theta), d.ofLaws(theta))
	if d.inefficiency.hasConst {
		// A block measures mu in the sigma_u of a row whose terms are 0.
		scale(d.mean, math.Exp(-theta[d.inefficiency.first]/2))
	}
	b, coefficients := newBlock(d), d.coefficients(theta)
	for _, span := range d.spans() {
		b.load(span, coefficients)
		do(b)
	}
}

func (l likelihood) Unit() models.Unit {
	if l.data.groups != nil {
		return models.ByFirm
	}
	return models.ByRow
}

// unitOf returns the unit of a row of the sample.
func (l likelihood) unitOf(row int) int {
	if l.data.groups != nil {
		return l.sample.Firm[row]
	}
	return row
}

func (l likelihood) LogDensities(parameters []float64) []float64 {
	byRow, units := make([]float64, l.sample.Rows()), make([]float64, 0, l.sample.Rows())
	l.each(parameters, func(b *block) {
		values, rows := b.logDensities()
		units = append(units, values...)
		vec.Affine(rows, -0.5, rows, 0)
		b.store(byRow, rows)
	})
	forms := reduced.At(l.sample, l.layout, parameters)
	if forms.AddLogDensities(byRow); l.data.isFixed {
		vec.Affine(units, 1, units, -forms.LogPeak())
	}
	for row, value := range byRow {
		units[l.unitOf(row)] += value
	}
	return units
}

func (l likelihood) Given(parameters []float64) models.Conditional {
	if l.data.isIntegrated() {
		return integratedGiven{l, parameters}
	}
	g := given{likelihood: l, laws: make([]Conditional, l.sample.Rows())}
	if l.data.isFixed {
		g.effects = make([]effectLaw, l.sample.Firms())
	}
	l.each(parameters, func(b *block) {
		b.storeConditionals(g.laws)
		b.storeEffectLaws(g.effects, l.sample.Firm)
	})
	return g
}

type given struct {
	likelihood
	laws []Conditional
	// effects is by firm, and nil without fixed effects.
	effects []effectLaw
}

func (g given) Means() (efficiency, inefficiency []float64) {
	efficiency, inefficiency = make([]float64, len(g.laws)), make([]float64, len(g.laws))
	for row, law := range g.laws {
		efficiency[row], inefficiency[row] = min(math.Exp(law.LogExpectation(1)), 1), law.Mean()
	}
	return efficiency, inefficiency
}

func (g given) Draw(rng *rand.Rand) models.Latent {
	u := g.perUnit(func(row int) float64 {
		return variate.TruncatedNormal(rng, g.laws[row].M, g.laws[row].D, 0, math.Inf(1))
	})
	effects := drawEffects(rng, g.effects, g.sample.Firm, u)
	for row, law := range g.laws {
		u[row] *= law.SigmaU
	}
	return models.Latent{Transient: u, FirmEffect: effects}
}

// perUnit returns each row's t, which it draws at the first row of each unit.
func (l likelihood) perUnit(draw func(row int) float64) []float64 {
	t, ofUnit := make([]float64, l.sample.Rows()), slices.Repeat([]float64{-1}, l.sample.Rows())
	for row := range t {
		unit := l.unitOf(row)
		if ofUnit[unit] < 0 {
			ofUnit[unit] = draw(row)
		}
		t[row] = ofUnit[unit]
	}
	return t
}

// Simulate draws the endogenous variables, then u, then the noise.
func (m *Model) Simulate(parameters []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	return m.SimulateWith(parameters, rng, nil)
}

// SimulateWith leaves rho W y out of the outcome, for the caller to solve for.
func (m *Model) SimulateWith(parameters []float64, rng *rand.Rand, rebuild models.Rebuild) (*models.Sample, models.Latent, error) {
	s, _, err := reduced.At(m.sample, m.Layout(), parameters).DrawWithEffects(rng, rebuild, m.spec.isFixed())
	if err == nil {
		s, err = m.conform(s)
	}
	if err != nil {
		return nil, models.Latent{}, err
	}
	// With the outcome and its lag at 0, a block's residual is minus the mean before inefficiency.
	rows := s.Rows()
	s.Outcome.Values = make([]float64, rows)
	l, outcome := m.bind(s, s.Outcome.Values), make([]float64, rows)
	sigmaU, logNoise, k := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	rule := quadrature.Rule{Noise: laws.Normal()}
	l.each(parameters, func(b *block) {
		if b.isIntegrated() {
			rule = b.integrals.rule
		}
		b.store(outcome, b.residual)
		b.store(sigmaU, b.sigmaU)
		b.store(logNoise, b.logNoise)
		b.store(k, b.location.value)
	})
	u := l.perUnit(func(row int) float64 {
		if m.spec.Distribution == Exponential {
			return rng.ExpFloat64()
		} else if !m.spec.Distribution.isClosed() {
			return rule.Law.Draw(rng)
		}
		return variate.TruncatedNormal(rng, k[row], 1, 0, math.Inf(1))
	})
	vec.Mul(u, u, sigmaU)
	for row, residual := range outcome {
		outcome[row] = math.Exp(logNoise[row]/2)*rule.Noise.Draw(rng) - s.Sign()*(residual+u[row])
	}
	if s.Outcome.Values = outcome; m.spec.isFixed() {
		m.keepMeans(s, parameters)
	}
	return s, models.Latent{Transient: u}, nil
}
