package panel

import (
	"context"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
)

// An estimator is the model with a plan for maximising its likelihood.
type estimator struct {
	description
	plan *maximise.Plan
	// beta and gamma map theta's coefficients to the user's.
	beta, gamma *basis.Basis
	// spread is the sd of the least squares residuals, and gammaUnit a large step in the location.
	spread, gammaUnit float64
}

// NewML checks the model keys of options, and the keys of estimation, against the sample. It fits nothing.
func NewML(sample *models.Sample, options models.Options, transient bool, estimation maximise.Options) (models.Estimator, error) {
	if estimation.SE == maximise.MurphyTopelHessian {
		return nil, problem.InKey("se", "this model has no %q errors; choose one of hessian, robust, cluster, bootstrap", estimation.SE)
	}
	if err := sample.Validate(); err != nil {
		return nil, err
	}
	if transient && !sample.IsPanel() {
		return nil, NeedsPanel(sample, "ml-")
	}
	plan, err := maximise.NewPlan(sample, models.ByFirm, estimation)
	if err != nil {
		return nil, err
	}
	m := &estimator{plan: plan}
	if m.description, err = describe(plan.Sample, options, transient); err != nil {
		return nil, err
	}
	if err := plan.Bind(m.sample, m.Layout()); err != nil {
		return nil, err
	}
	if _, err := checks.Identify(m.sample); err != nil {
		return nil, err
	}
	if needed := m.layout.noisePrecision - m.layout.gamma + 1; sample.Firms() < needed {
		return nil, problem.InKey("inefficiency", "each firm has one permanent inefficiency, and its equation needs at least %d firms; use more firms or fewer terms", needed)
	}
	return m, m.orthogonalise()
}

// NeedsPanel refuses transient inefficiency in a cross-section. prefix begins the names of the kinds.
func NeedsPanel(sample *models.Sample, prefix string) error {
	return problem.InKey("kind", "%stransient needs a panel to tell permanent from transient inefficiency, "+
		"but each firm has one row (%s); kind = \"%[1]smundlak\" needs none", prefix, problem.NoPanel(sample.HasID))
}

func (m *estimator) orthogonalise() (err error) {
	s, flat := m.sample, &priors.NormalDensity{Flat: true}
	outcomes := [][]float64{s.Outcome.Values}
	if m.beta, err = basis.New(s.Frontier, outcomes, []float64{1}, flat, "frontier", ""); err != nil {
		return err
	}
	m.spread = setup.Spread(m.beta.Residuals[0])
	if m.beta, err = basis.New(s.Frontier, outcomes, []float64{s.Sign() / m.spread}, flat, "frontier", ""); err != nil {
		return err
	}
	design := slices.Clone(determinants.Design(s))
	for j, column := range firmColumns(design, s.RowsByFirm()) {
		design[j].Values = column
	}
	m.gammaUnit = math.Pow(m.spread, m.transform.Power)
	m.gamma, err = basis.New(design, [][]float64{make([]float64, s.Firms())}, []float64{1 / m.gammaUnit}, flat, "inefficiency", "")
	return err
}

// searched returns the sample in columns that are orthogonal, and whose coefficients have no units.
func (m *estimator) searched() *firms {
	f := m.bind(m.sample)
	f.outcome = f.gather(m.beta.Residuals[0], m.spread)
	for j, column := range m.beta.Columns {
		f.frontier[j] = f.gather(column, m.spread)
	}
	f.sparse = m.beta.Sparse.Arranged(func(column []float64) []float64 { return f.gather(column, m.spread) })
	for j, column := range m.gamma.Columns {
		vec.Affine(f.determinants[j], m.gammaUnit, column, 0)
	}
	return f
}

// Fit implements models.Estimator.
func (m *estimator) Fit(ctx context.Context, threads int) (*models.Result, error) {
	f := m.searched()
	p := m.problem(f)
	p.Starts, p.AtLeast = m.starts(f), 1
	p.Diagnose = func(at *maximise.End) maximise.Boundary { return f.boundary(at.X, naming) }
	p.Efficiency = func(at *maximise.End) ([]models.Column, error) { return f.summarise(ctx, threads, at.X) }
	p.Widen = func(columns []models.Column, _ *maximise.End, thetas [][]float64) error {
		mixed, err := f.summarise(ctx, threads, thetas...)
		copy(columns[maximise.SDAt:maximise.UpperAt+1], mixed[maximise.SDAt:])
		return err
	}
	if m.transient {
		p.Widen = nil
	}
	p.Describe = func(fit *maximise.Fit) { m.describeFit(fit, f) }
	if !m.transient {
		// With transient inefficiency, a model without u would still have some.
		p.OneScale = len(f.determinants) == 1 && determinants.Design(m.sample).HasConst() && !m.transform.HasLambda()
		p.Efficient = func() *maximise.Problem { return m.efficient(f) }
	}
	fit, err := m.plan.Fit(ctx, threads, p)
	if err != nil {
		return nil, err
	}
	return fit.Result, nil
}

// problem returns the likelihood of the model, or of its variant without u.
func (m *estimator) problem(f *firms) *maximise.Problem {
	at := f.layout
	return &maximise.Problem{
		Dummies: maximise.AppendDummies(nil, m.beta.Sparse, 0),
		Layout:  f.Layout(), Units: func(int) maximise.Units { return f.newIntegral().units },
		AtBoundary: func(theta []float64) bool { return f.boundary(theta, stopping).Code != "" },
		Estimates: func(theta []float64) []float64 {
			estimates := make([]float64, len(theta))
			m.beta.Coefficients(estimates, theta[:at.gamma])
			m.gamma.Coefficients(estimates[at.gamma:], theta[at.gamma:at.noisePrecision])
			vec.Exp(estimates[at.noisePrecision:], theta[at.noisePrecision:])
			return estimates
		},
		Theta: func(estimates []float64) []float64 {
			return slices.Concat(m.beta.Theta(estimates), m.gamma.Theta(estimates[at.gamma:]), f.logs(estimates)[at.noisePrecision:])
		},
	}
}

// efficient returns the model with no u.
func (m *estimator) efficient(f *firms) *maximise.Problem {
	d, without := *f.description, *f
	d.transform, d.layout = transform.Transform{Kind: transform.HalfNormal}, layout{gamma: d.layout.gamma, noisePrecision: d.layout.gamma, lambda: -1, delta: -1, noiseDF: -1}
	without.description, without.determinants = &d, nil
	start := append(make([]float64, d.layout.gamma), -2*math.Log(m.spread))
	if d.student {
		d.layout.noiseDF, start = len(start), append(start, math.Log(quadrature.FirstDF))
	}
	p := m.problem(&without)
	p.Layout = slices.DeleteFunc(f.Layout(), func(block models.Block) bool { return block.Role == models.Inefficiency })
	p.Starts = [][]float64{start}
	return p
}
