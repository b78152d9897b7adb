package generate

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

// A drawing is one run of the model over a data set.
type drawing struct {
	data  *dataset
	spec  config.Model
	truth *truth
	kind  kinds.Kind
	// sample is that of the data as they stand.
	sample *models.Sample
	// total is each row's inefficiency with its neighbours' share, in a model that has any.
	total []float64

	outcome    target
	endogenous []target
}

// drawModel fills in the endogenous variables, the outcome and the true
// inefficiency. It returns the sample as the model saw it.
func (p *Process) drawModel(data *dataset, known *truth, replication int) (*models.Sample, error) {
	d := &drawing{data: data, spec: *p.Model, truth: known}
	d.kind, _ = kinds.Find(d.spec.Kind)
	if err := d.findTargets(p.stream("stand-ins", replication)); err != nil {
		return nil, err
	}
	for _, t := range append(d.endogenous, d.outcome) {
		if slices.ContainsFunc(p.columns, func(g generator) bool { return slices.Contains(g.Names, t.column) }) {
			return nil, problem.InKey("simulation.columns", "%s is drawn by the model %s; remove it here, or remove simulation.model", t.column, d.spec.Name)
		}
	}
	sample, latent, err := d.draw(p.stream("model", replication))
	if err != nil {
		return nil, err
	}
	data.writeLatent(sample, latent)
	if d.total != nil {
		data.set(TrueTotal, data.spread(sample.Row, d.total))
	}
	return sample, nil
}

func (d *drawing) findTargets(rng *rand.Rand) (err error) {
	if d.spec.Type == models.InputDistance || d.spec.Type == models.OutputDistance {
		return problem.InKey("type", `a distance function has no outcome to draw; draw from a model written in ratios, such as "-log(x2) ~ log(y) + z", and fit this one to its data`)
	}
	outcome, _, hasOutcome := strings.Cut(d.spec.Frontier, "~")
	if !hasOutcome {
		outcome = ""
	}
	if d.outcome, err = d.data.newTarget("frontier", outcome, rng); err != nil {
		return err
	}
	d.endogenous = make([]target, len(d.spec.Endogenous))
	for k, text := range d.spec.Endogenous {
		if d.endogenous[k], err = d.data.newTarget("endogenous", text, rng); err != nil {
			return err
		}
	}
	return nil
}

// draw runs the model's own simulator on the data, in which the targets are stand-ins.
func (d *drawing) draw(rng *rand.Rand) (*models.Sample, models.Latent, error) {
	if err := d.prepare(); err != nil {
		return nil, models.Latent{}, err
	}
	model, err := d.kind.Build(d.spec, d.sample)
	if err != nil {
		return nil, models.Latent{}, err
	}
	parameters, err := d.truth.parameters(model.Layout())
	if err != nil {
		return nil, models.Latent{}, err
	}
	var drawn *models.Sample
	var latent models.Latent
	if instrumented, ok := model.(models.Instrumented); ok {
		drawn, latent, err = instrumented.SimulateWith(parameters, rng, d.rebuild)
	} else {
		drawn, latent, err = model.Simulate(parameters, rng)
	}
	if fault := (*problem.Input)(nil); errors.As(err, &fault) {
		return nil, latent, err
	} else if err != nil {
		return nil, latent, problem.InKey(truthKey, "%v", err)
	}
	if model.Layout().Has(models.Spillover) {
		if d.total, err = totalOf(model, parameters, latent); err != nil {
			return nil, latent, err
		}
	}
	err = d.data.write(d.outcome, d.sample, d.sample.Outcome.Values, drawn.Outcome.Values)
	d.sample.Outcome.Values = drawn.Outcome.Values
	return d.sample, latent, err
}

func totalOf(model models.Model, parameters []float64, latent models.Latent) ([]float64, error) {
	sample := model.Sample()
	likelihood, err := model.Likelihood(sample)
	if err != nil {
		return nil, err
	}
	own := make([]float64, sample.Rows())
	latent.ByRow(own, sample.Firm)
	return likelihood.Given(parameters).(models.Spreading).Total(own)
}

func (d *drawing) prepare() (err error) {
	var inputs []string
	if d.kind.Inputs != nil {
		inputs = d.kind.Inputs(d.spec)
	}
	d.sample, err = prepare.FromTable(d.data.Table, d.data.settings, d.spec, inputs...)
	return err
}

// rebuild puts the drawn variables in the data and builds the terms anew, so that
// any formula may use them, and a translog is centred on their drawn values.
func (d *drawing) rebuild(drawn []models.Input) (*models.Sample, error) {
	before, endogenous := d.sample, slices.Clone(d.sample.Endogenous)
	for k, t := range d.endogenous {
		if err := d.data.write(t, before, endogenous[k].Values, drawn[k].Values); err != nil {
			return nil, err
		}
		endogenous[k].Values = drawn[k].Values
	}
	if err := d.prepare(); err != nil {
		return nil, err
	}
	if !slices.Equal(d.sample.Row, before.Row) {
		return nil, feedback("the rows used")
	}
	d.sample.Endogenous, d.sample.Exogenous = endogenous, before.Exogenous
	sample := *d.sample
	return &sample, nil
}

func (d *dataset) writeLatent(sample *models.Sample, latent models.Latent) {
	u, efficiency, permanent := make([]float64, sample.Rows()), make([]float64, sample.Rows()), make([]float64, sample.Rows())
	latent.ByRow(u, sample.Firm)
	models.Latent{Permanent: latent.Permanent}.ByRow(permanent, sample.Firm)
	for row := range u {
		efficiency[row] = math.Exp(-u[row])
	}
	d.remove(TrueInefficiency, trueEfficiency, TruePermanent, TrueTransient, TrueTotal)
	d.set(TrueInefficiency, d.spread(sample.Row, u))
	d.set(trueEfficiency, d.spread(sample.Row, efficiency))
	if latent.Permanent != nil && latent.Transient != nil {
		d.set(TruePermanent, d.spread(sample.Row, permanent))
		d.set(TrueTransient, d.spread(sample.Row, latent.Transient))
	}
}

func feedback(what string) error {
	return problem.InKey("", "cannot draw the data, since %s would change with what is drawn. That happens with a lag of the outcome or of an "+
		"endogenous variable, with a term or a where that reads the outcome, and with a column that two of them share; "+
		"draw from a model without that, and fit this one to its data", what)
}

// agreesWith makes sure that a fit of the finished data sees what the model drew.
func (d *dataset) agreesWith(spec config.Model, drawn *models.Sample) error {
	seen, err := prepare.FromTable(d.Table, d.settings, spec)
	if err != nil {
		return err
	}
	if !slices.Equal(seen.Row, drawn.Row) {
		return feedback("the rows used")
	}
	designs := func(s *models.Sample) []models.Design {
		return []models.Design{{s.Outcome}, s.Endogenous, s.Exogenous, s.Terms()}
	}
	for e, design := range designs(drawn) {
		for _, term := range design {
			if !slices.ContainsFunc(designs(seen)[e], func(other models.Term) bool { return sameTerm(term, other) }) {
				return feedback(term.Name)
			}
		}
	}
	return nil
}

func sameTerm(a, b models.Term) bool {
	var gap, size float64
	for row, value := range a.Values {
		gap, size = max(gap, math.Abs(value-b.Values[row])), max(size, math.Abs(value))
	}
	return a.Name == b.Name && gap <= 1e-6*size
}
