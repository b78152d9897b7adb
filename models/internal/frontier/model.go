package frontier

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/models"
)

const timeDecay = "time_decay"

// A Model is a checked Spec with its Sample.
type Model struct {
	spec Spec
	// sample is the caller's, with every equation that the model has filled in.
	sample     *models.Sample
	parameters []string
	hypotheses []restriction.Hypothesis
}

// New checks the spec against the sample, and fits nothing.
func New(sample *models.Sample, spec Spec) (*Model, error) {
	if spec.SE == "" && sample.Cluster != nil && spec.Lag == nil {
		spec.SE = Cluster
	}
	if err := spec.resolve(); err != nil {
		return nil, err
	}
	own := *sample
	m := &Model{spec: spec, sample: &own}
	m.chooseSE()
	for _, step := range []func() error{m.checkShapes, m.checkGroups, m.completeEquations, m.checkWeights, m.checkClusters} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	m.parameters = m.Layout().Names()
	if own.Rows() <= len(m.parameters)-len(own.Endogenous)*len(own.Exogenous) {
		return nil, problem.InKey("frontier", "%d rows are too few for %d parameters; use more rows or fewer terms",
			own.Rows(), len(m.parameters))
	}
	var err error
	m.hypotheses, err = restriction.ParseAll(spec.Restrictions, m.Layout(), m.sample)
	return m, cmp.Or(err, m.checkStart())
}

// Parameters names the estimates, in their order.
func (m *Model) Parameters() []string { return slices.Clone(m.parameters) }

// chooseSE replaces the default errors where the method or the weights call for a sandwich.
func (m *Model) chooseSE() {
	if m.spec.SE != Hessian && m.spec.SE != MurphyTopelHessian {
		return
	}
	switch {
	case m.spec.Method == GMM:
		m.spec.SE = Cluster
	case m.isSampled():
		m.spec.SE = Robust
	}
}

func (m *Model) isSampled() bool { return m.spec.WeightType == Sampling && m.sample.Weights != nil }

func (m *Model) isTwoStep() bool { return m.spec.Method != Joint && len(m.sample.Endogenous) > 0 }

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
			"move the terms to inefficiency, or fit ml-pooled without scaling")
	case m.spec.Distribution == TruncatedNormal:
		s.InefficiencyMean = orConstant(s.InefficiencyMean)
	default:
		s.InefficiencyMean = nil
	}

	if !m.spec.TimeDecay {
		return nil
	}
	if m.spec.Panel && len(s.Periods) == 1 {
		return problem.InKey("time_decay", "needs two periods or more, but each firm has one row, in the period %s; use data with more, or use ml-pooled without time_decay", s.Periods[0].Label)
	}
	if !m.spec.Panel || len(s.Periods) < 2 {
		return problem.InKey("time_decay", "needs a panel of two periods or more; set id and time in [data], and use ml-panel")
	}
	m.addDecay(s)
	return nil
}

func isConstant(design models.Design) bool { return len(design) == 1 && design.HasConst() }

func (m *Model) checkStart() error {
	for _, name := range slices.Sorted(maps.Keys(m.spec.Start)) {
		value := m.spec.Start[name]
		switch {
		case !slices.Contains(m.parameters, name):
			return problem.InKey("start", "the model has no parameter %s; %s", name, suggest.Hint(name, m.parameters))
		case !isFinite(value):
			return problem.InKey("start", "%s is %v; give a finite number", name, value)
		case name == "rho" && !(value > m.spec.Lag.Lower && value < m.spec.Lag.Upper):
			return problem.InKey("start", "rho must lie between %g and %g", m.spec.Lag.Lower, m.spec.Lag.Upper)
		}
	}
	return nil
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
