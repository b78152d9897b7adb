package components

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/reduced"
)

// accurateNodes serve wherever no search has settled their number.
const accurateNodes = 48

// conform fills in another sample's equations as the model's own were.
func (m *model) conform(sample *models.Sample) (*models.Sample, error) {
	if m.isFixed() {
		sample = terms.Keep(m.sample, sample)
	}
	s, err := terms.Conform(m.sample, sample)
	if err != nil {
		return nil, err
	}
	return s, constantWithinFirms(s)
}

// Likelihood binds the model to a sample.
func (m *model) Likelihood(sample *models.Sample) (models.Likelihood, error) {
	s, err := m.conform(sample)
	if err != nil {
		return nil, err
	}
	return m.bind(s, accurateNodes), nil
}

// A likelihood hands workers a sample's own terms, where a search hands them orthonormal ones.
type likelihood struct {
	data   *data
	sample *models.Sample
	at     places
	rule   rule
}

func (m *model) bind(s *models.Sample, nodes int) likelihood {
	d := &data{panel: newPanel(s, maximise.Batch), law: m.law, isFixed: m.isFixed(), unit: s.Sign()}
	arranged := func(design models.Design) equation {
		return equation{columns: d.gatherAll(design.Columns()), hasConst: design.HasConst()}
	}
	d.outcome, d.frontier = d.gather(s.Outcome.Values), arranged(s.Frontier)
	vec.Affine(d.outcome, s.Sign(), d.outcome, 0)
	for p, design := range m.designs(s) {
		d.variances[p] = arranged(design)
	}
	endogenous, exogenous := s.Endogenous, s.Exogenous
	if m.isFixed() {
		endogenous, exogenous = terms.Deviations(s, endogenous), terms.Deviations(s, exogenous)
	}
	d.endogenous, d.exogenous = arranged(endogenous), arranged(exogenous)
	return likelihood{d, s, m.places(), newRule(nodes)}
}

// variant returns the data less any part that the parameters hold at zero, with their coefficients.
func (l likelihood) variant(parameters []float64) (*data, []float64) {
	own, coefficients := *l.data, slices.Clone(parameters[:l.at.variances[0]])
	for p := range partCount {
		if p == noise || l.at.has(p, parameters) {
			coefficients = append(coefficients, l.at.of(p, parameters)...)
		} else {
			own.variances[p] = equation{}
		}
	}
	d := own.placed()
	coefficients = append(append(coefficients, parameters[l.at.eta:l.at.cov]...), make([]float64, l.at.end-l.at.cov)...)
	d.setRoot(coefficients, func(k, j int) float64 { return l.at.covariance(parameters, k, j) })
	return d, coefficients
}

func (likelihood) Unit() models.Unit { return models.ByFirm }

func (l likelihood) LogDensities(parameters []float64) []float64 {
	d, coefficients := l.variant(parameters)
	w, values := newWorker(d), make([]float64, l.sample.Firms())
	for batch := range d.batches {
		w.load(batch, coefficients)
		w.integrateBy(l.rule)
		w.addReducedForms(tally{}, coefficients)
		for i, firm := range w.firms {
			values[firm] = w.logLikelihood[i]
		}
	}
	return values
}

// Simulate draws the endogenous variables, then each firm's parts, then each row's.
func (m *model) Simulate(parameters []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	return m.SimulateWith(parameters, rng, nil)
}

// SimulateWith implements models.Instrumented. A fixed effect has no law to draw from, so
// in each equation it is the one that keeps the firm's mean where the model's sample has it.
func (m *model) SimulateWith(parameters []float64, rng *rand.Rand, rebuild models.Rebuild) (*models.Sample, models.Latent, error) {
	s, errors, err := reduced.At(m.sample, m.Layout(), parameters).DrawWithEffects(rng, rebuild, m.isFixed())
	if err == nil {
		s, err = m.conform(s)
	}
	if err != nil {
		return nil, models.Latent{}, err
	}
	at, scales := m.places(), m.scales(s, parameters)
	latent := m.drawParts(rng, s, scales)
	if m.isFixed() {
		latent.FirmEffect = m.meanEffects(parameters)
	}
	outcome, u := s.Frontier.Times(parameters), make([]float64, s.Rows())
	latent.ByRow(u, s.Firm)
	for row, firm := range s.Firm {
		control := 0.0
		for k, column := range errors {
			control += parameters[at.eta+k] * column[row]
		}
		outcome[row] += scales[noise][row]*(rng.NormFloat64()+control/m.noiseAtZero(parameters)) - s.Sign()*u[row]
		if latent.FirmEffect != nil {
			outcome[row] += latent.FirmEffect[firm]
		}
	}
	s.Outcome.Values = outcome
	return s, latent, nil
}

// noiseAtZero is sigma_v when its terms are 0.
func (m *model) noiseAtZero(parameters []float64) float64 {
	if !m.sample.Noise.HasConst() {
		return 1
	}
	return math.Exp(m.places().of(noise, parameters)[0] / 2)
}

// scales returns each part's by row, and nil for one that the model lacks.
func (m *model) scales(s *models.Sample, parameters []float64) (scales [partCount][]float64) {
	for p, design := range m.designs(s) {
		if len(design) > 0 {
			scales[p] = scalesOf(design, m.places().of(part(p), parameters))
		}
	}
	return scales
}

func scalesOf(design models.Design, coefficients []float64) []float64 {
	scales := design.Times(coefficients)
	vec.Affine(scales, 0.5, scales, 0)
	vec.Exp(scales, scales)
	return scales
}

func (m *model) drawParts(rng *rand.Rand, s *models.Sample, scales [partCount][]float64) (latent models.Latent) {
	for _, rows := range s.RowsByFirm() {
		if scales[effect] != nil {
			latent.FirmEffect = append(latent.FirmEffect, scales[effect][rows[0]]*rng.NormFloat64())
		}
		if scales[permanent] != nil {
			latent.Permanent = append(latent.Permanent, scales[permanent][rows[0]]*m.law.draw(rng))
		}
	}
	for _, scale := range scales[transient] {
		latent.Transient = append(latent.Transient, scale*m.law.draw(rng))
	}
	return latent
}

// meanEffects returns the fixed effects under which the model's sample has its expected mean residual in every firm.
func (m *model) meanEffects(parameters []float64) []float64 {
	s := m.sample
	mean, _ := m.law.moments()
	levels := slices.Clone(s.Outcome.Values)
	vec.AddScaled(levels, -1, s.Frontier.Times(parameters))
	vec.AddScaled(levels, s.Sign()*mean, m.scales(s, parameters)[transient])
	return terms.FirmMeans(s, levels)
}
