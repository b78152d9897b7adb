package frontier

import (
	"cmp"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

const timeDecay = "time_decay"

// A Model is a checked Spec with its Sample.
type Model struct {
	spec Spec
	plan *maximise.Plan
	// sample is the caller's, with every equation that the model has filled in.
	sample *models.Sample
}

// New checks the spec against the sample, and fits nothing.
func New(sample *models.Sample, spec Spec) (*Model, error) {
	if spec.DecayFrom == "firm" && !spec.TimeDecay {
		return nil, problem.InKey("decay_from", "says where time_decay counts from; set time_decay = true, or remove it")
	}
	if err := cmp.Or(
		maximise.Choose("decay_from", &spec.DecayFrom, "sample", "firm"),
		maximise.Choose("firm_effects", &spec.FirmEffects, models.NoEffects, models.FixedEffects, models.RandomEffects),
		spec.chooseLaws(),
	); err != nil {
		return nil, err
	}
	unit := models.ByRow
	if spec.Panel {
		unit, spec.Scaling = models.ByFirm, true
	}
	if spec.Lag != nil {
		spec.SE = maximise.Hessian // the others take the rows to be independent, which neighbours are not
	}
	plan, err := maximise.NewPlan(sample, unit, spec.Options)
	if err != nil {
		return nil, err
	}
	m := &Model{spec: spec, plan: plan, sample: plan.Sample}
	if err := cmp.Or(m.checkFirms(), m.completeEquations()); err != nil {
		return nil, err
	}
	if err := m.absorb(); err != nil {
		return nil, err
	}
	if err := plan.Bind(m.sample, m.Layout()); err != nil {
		return nil, err
	}
	if rho, isGiven := spec.Start["rho"]; isGiven && !(rho > spec.Lag.Lower && rho < spec.Lag.Upper) {
		return nil, problem.InKey("start", "rho must lie between %g and %g", spec.Lag.Lower, spec.Lag.Upper)
	}
	return m, nil
}

// kind names the one of two twins that is fitted as this model is.
func (m *Model) kind(bayesian string) string {
	if m.spec.Bayesian {
		return bayesian
	}
	return "ml-" + bayesian
}

func (s *Spec) chooseLaws() error {
	choices := []Distribution{HalfNormal, Exponential, TruncatedNormal}
	for _, name := range laws.Names() {
		if d := Distribution(name); !d.isClosed() {
			choices = append(choices, d)
		}
	}
	_, err := quadrature.IsStudent(s.NoiseDistribution)
	if err := cmp.Or(err, maximise.Choose("distribution", &s.Distribution, choices...)); err != nil {
		return err
	}
	if !s.AnyLaw && !s.Distribution.isClosed() {
		return problem.InKey("distribution", "this kind cannot take %q; choose one of half-normal, exponential, truncated-normal", s.Distribution)
	}
	return nil
}

func (m *Model) checkFirms() error {
	if m.spec.Panel && !m.plan.HasFirms() {
		return problem.InKey("kind", "%s needs firms with more than one row, but each firm has one row (%s); %s needs no panel",
			m.kind("panel"), problem.NoPanel(m.sample.HasID), m.kind("pooled"))
	}
	if m.spec.Panel && m.sample.Firms() < 2 {
		return problem.InKey("kind", "%s draws one inefficiency for each firm, so it needs several firms; use %s", m.kind("panel"), m.kind("pooled"))
	}
	return nil
}

func (m *Model) completeEquations() error {
	s := m.sample
	var constant models.Design
	orConstant := func(design models.Design) models.Design {
		if len(design) > 0 {
			return design
		}
		if constant == nil {
			constant = models.Design{models.Constant(s.Rows())}
		}
		return constant
	}
	s.Inefficiency, s.Noise = orConstant(s.Inefficiency), orConstant(s.Noise)

	hasDeterminants := len(s.InefficiencyMean) > 0 && !isConstant(s.InefficiencyMean)
	switch {
	case hasDeterminants && m.spec.Distribution != TruncatedNormal:
		return problem.InKey("inefficiency_mean", `only the truncated normal has a mean of its own; `+
			`set distribution = "truncated-normal", or move the terms to inefficiency`)
	case hasDeterminants && m.spec.Scaling:
		return problem.InKey("inefficiency_mean", "with scaling the mean moves with sigma_u and has no terms of its own; "+
			"move the terms to inefficiency, or fit %s without scaling", m.kind("pooled"))
	case m.spec.Distribution == TruncatedNormal:
		s.InefficiencyMean = orConstant(s.InefficiencyMean)
	default:
		s.InefficiencyMean = nil
	}

	if !m.spec.TimeDecay {
		return nil
	}
	if m.spec.Panel && len(s.Periods) == 1 {
		return problem.InKey("time_decay", "needs two periods or more, but each firm has one row, in the period %s; use data with more, or use %s without time_decay",
			s.Periods[0].Label, m.kind("pooled"))
	}
	if !m.spec.Panel || len(s.Periods) < 2 {
		return problem.InKey("time_decay", "needs a panel of two periods or more; set id and time in [data], and use %s", m.kind("panel"))
	}
	// A sample that Simulate drew has the term already.
	s.Inefficiency = slices.DeleteFunc(slices.Clone(s.Inefficiency), func(term models.Term) bool { return term.Name == timeDecay && term.Scale == 0 })
	m.addDecay(s)
	return nil
}

func isConstant(design models.Design) bool { return len(design) == 1 && design.HasConst() }
