package frontier

import (
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// A Fit is a model at the end of its search.
type Fit struct {
	*maximise.Fit
	objective *objective
}

// Fit implements models.Estimator.
func (m *Model) Fit(ctx context.Context, threads int) (*models.Result, error) {
	f, err := m.Maximise(ctx, threads)
	if err != nil {
		return nil, err
	}
	return f.Result, nil
}

// Maximise is Fit for a caller that goes on to add to the result.
func (m *Model) Maximise(ctx context.Context, threads int) (*Fit, error) {
	d, err := m.newData()
	if err != nil {
		return nil, err
	}
	o := newObjective(d, threads)
	f, err := m.plan.Fit(ctx, threads, fitter{m, ctx, threads}.problem(o, d.starts()))
	return &Fit{f, o}, err
}

// AddExogenous takes for the naive fit that of the sample with nothing endogenous, whose
// log likelihood is loglik. The reduced forms, fitted apart, are added to it.
func (f *Fit) AddExogenous(result *models.Result, loglik float64) {
	d := f.objective.data
	loglik += d.naive().offset + d.count*d.logScale2()/2
	f.AddNaive(result.Estimates, result.Efficiency[maximise.EfficiencyAt].Values, loglik, len(result.Estimates)+d.size()-d.own())
}

// StandIn returns the pooled model with one scale of u and of the noise, for another
// model's plan. Unless isTied, the noise is uncorrelated with the reduced forms' errors.
func StandIn(ctx context.Context, threads int, plan *maximise.Plan, distribution Distribution, isTied bool) (*maximise.Problem, error) {
	sample := *plan.Sample
	constant := models.Design{models.Constant(sample.Rows())}
	sample.Inefficiency, sample.InefficiencyMean, sample.Noise = constant, nil, constant
	m := &Model{spec: Spec{Distribution: distribution}, plan: plan, sample: &sample}
	d, err := m.newData()
	if err != nil {
		return nil, err
	}
	if !isTied {
		d = d.naive()
	}
	return fitter{m, ctx, threads}.problem(newObjective(d, threads), d.starts()), nil
}

// A fitter hands the variants of a model to the driver.
type fitter struct {
	*Model
	ctx     context.Context
	threads int
}

// likelihood returns as much of a variant as one climb needs.
func (f fitter) likelihood(o *objective) *maximise.Problem {
	p := &maximise.Problem{
		Objective: func(int) maximise.Objective { return o }, Rows: o.arranged, Offset: o.offset, AtBoundary: o.atBoundary,
	}
	if f.plan.IsTwoStep() {
		p.Held, p.TwoStep = o.firstStep(), o.twoStepCovariance
	}
	return p
}

// described returns a variant with all that its estimates, errors and tests need.
func (f fitter) described(o *objective, starts [][]float64) *maximise.Problem {
	d, p, sample := o.data, f.likelihood(o), *f.sample
	if d.endogenous() == 0 {
		sample.Endogenous, sample.Exogenous = nil, nil
	}
	p.Layout, p.Estimates, p.Theta, p.Starts = f.spec.Layout(&sample), d.estimates, d.internal, starts
	p.Reweighted = func(weights []float64) *maximise.Problem { return f.likelihood(newObjective(d.reweighted(weights), 1)) }
	p.Ties, p.Nuisance = slices.Collect(slices.Chunk(lists.Range(d.residuals.first, d.own()), 1)), lists.Range(d.own(), d.size())
	p.Widened = func(columns [][]float64) *maximise.Problem {
		return f.likelihood(newObjective(d.widened(columns), f.threads))
	}
	return p
}

// efficient returns a variant without its inefficiency.
func (f fitter) efficient(d *data) *maximise.Problem {
	o := newObjective(d.efficient(), f.threads)
	p := f.described(o, o.startsAt(guess{}))
	p.Layout = slices.DeleteFunc(p.Layout, func(block models.Block) bool { return block.Role == models.Inefficiency })
	if !f.spec.NoNaive {
		p.Naive = func([]float64) *maximise.Problem { return f.efficient(d.naive()) }
	}
	return p
}

// problem returns the whole of the model, or of its naive variant.
func (f fitter) problem(o *objective, starts [][]float64) *maximise.Problem {
	d, p := o.data, f.described(o, starts)
	p.Reduced = Form{f.Model, d}.Reduced

	if d.isRugged() {
		p.AtLeast = len(starts)
	}
	p.MoreStarts = func(ends maximise.Ends) ([][]float64, int) {
		if !d.isRugged() && len(ends.Lower()) == 0 {
			return nil, 0
		}
		return d.scatter(starts[0]), scatteredStarts
	}
	if d.isSmall() || d.distribution == TruncatedNormal {
		p.Probes = d.probes
	}
	p.Diagnose = func(at *maximise.End) maximise.Boundary { return f.diagnose(o, at) }

	p.Efficiency = func(at *maximise.End) ([]models.Column, error) { return o.efficiency(at.X), nil }
	p.Expected = func(at *maximise.End) ([]float64, error) { return o.expectedEfficiency(at.X), nil }
	p.Widen = func(columns []models.Column, _ *maximise.End, thetas [][]float64) error {
		return d.widenIntervals(f.ctx, f.threads, columns, thetas)
	}
	p.Describe = func(fit *maximise.Fit) {
		o.checkExtremes(fit)
		if d.isFixed {
			f.checkRidge(fit, d)
		}
		f.addVariances(fit, d)
		f.addMarginalEffects(fit, d)
	}

	p.OneScale = isConstant(f.sample.Inefficiency) && d.distribution != TruncatedNormal
	p.Efficient = func() *maximise.Problem { return f.efficient(d) }
	if !f.spec.NoNaive {
		p.Naive = func(theta []float64) *maximise.Problem {
			naive := d.naive()
			return f.problem(newObjective(naive, f.threads), slices.Insert(naive.starts(), 0, theta[:naive.size()]))
		}
	}
	if d.isIntegrated() {
		f.integratedProblem(p, o)
	}
	return p
}
