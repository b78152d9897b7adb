package components

import (
	"context"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// MLOptions are the config keys of the same names, which ml.Options describes. A zero field takes its default.
type MLOptions struct {
	Spec

	SE         string
	Replicates int
	Seed       int64
	Name       string
	WeightType string

	Restrictions  []string
	Start         map[string]float64
	MaxIterations int
}

// firstNodes are enough for most integrands to 1e-8, and the driver doubles them.
const firstNodes = 24

type estimator struct {
	*model
	plan *maximise.Plan
}

// NewML returns the model fitted by maximum likelihood. It checks the sample, and fits nothing.
func NewML(sample *models.Sample, o MLOptions) (models.Estimator, error) {
	plan, err := maximise.NewPlan(sample, models.ByFirm, maximise.Options{
		SE: maximise.SE(o.SE), WeightType: maximise.WeightType(o.WeightType), Replicates: o.Replicates, Seed: o.Seed, Name: o.Name,
		Restrictions: o.Restrictions, Start: o.Start, MaxIterations: o.MaxIterations,
	})
	if err != nil {
		return nil, err
	}
	m, err := newModel(plan.Sample, o.Spec)
	if err == nil {
		err = plan.Bind(m.sample, m.Layout())
	}
	if err != nil {
		return nil, err
	}
	return estimator{m, plan}, nil
}

// Fit implements models.Estimator.
func (e estimator) Fit(ctx context.Context, threads int) (*models.Result, error) {
	whole := e.newCoordinates(maximise.Batch)
	f := &fitter{model: e.model, ctx: ctx, threads: threads, whole: whole, guesses: whole.guesses(e.sample), problems: map[variant]*maximise.Problem{}}
	p := f.problem(variant{})
	p.EdgeTests = f.edgeTests()
	fit, err := e.plan.Fit(ctx, threads, p)
	if err != nil {
		return nil, err
	}
	return fit.Result, nil
}

// A variant is the model less some of its parameters.
type variant struct {
	// without holds parts at zero, and plain holds their slopes there.
	without, plain [partCount]bool
	// isNaive drops eta and the reduced forms.
	isNaive bool
}

// A fitter hands the variants of a model to the driver.
type fitter struct {
	*model
	ctx      context.Context
	threads  int
	whole    *coordinates
	guesses  []guess
	problems map[variant]*maximise.Problem
}

func (v variant) apply(d *data) {
	for p := range d.variances {
		if e := &d.variances[p]; v.without[p] {
			e.columns = nil
		} else if v.plain[p] {
			e.columns = e.columns[:1]
		}
	}
	if v.isNaive {
		d.endogenous.columns = nil
	}
}

// layout marks what a variant holds.
func (f *fitter) layout(v variant) models.Layout {
	layout := f.Layout()
	for p, name := range blockNames {
		if b := layout.Named(name); b >= 0 {
			for j := range layout[b].Elements {
				layout[b].Elements[j].Held = v.without[p] || v.plain[p] && j > 0
			}
			if v.without[p] {
				layout[b].Elements[0].Value = models.LogOfZero
			}
		}
	}
	if v.isNaive {
		return layout[:layout.Find(models.Endogeneity)]
	}
	return layout
}

// problem returns a variant's, and the same one whenever it is asked.
func (f *fitter) problem(v variant) *maximise.Problem {
	if known := f.problems[v]; known != nil {
		return known
	}
	x := f.whole.with(v.apply)
	p := x.likelihood()
	f.problems[v] = p
	p.Layout, p.Estimates, p.Theta = f.layout(v), x.estimates, x.theta
	for _, g := range f.guesses {
		p.Starts = append(p.Starts, x.start(g))
	}
	p.Diagnose, p.Edges, p.Describe = x.diagnose, f.edges(v), f.describe
	p.Simpler = `set permanent or firm_effects to "none"`

	// The naive fit's estimates end before eta, which is then 0.
	given := func(at *maximise.End) *conditional {
		return f.bind(f.sample, at.Nodes).given(append(x.estimates(at.X), make([]float64, x.at.end)...))
	}
	p.Efficiency = func(at *maximise.End) ([]models.Column, error) { return given(at).columns(f.ctx, f.threads) }
	p.Expected = func(at *maximise.End) ([]float64, error) {
		efficiency, _ := given(at).Means()
		return efficiency, nil
	}
	if v.isNaive {
		p.Offset = f.whole.reducedLogLikelihood(f.whole.start(f.guesses[0]))
	}
	if x.endogenousCount() == 0 {
		return p
	}
	p.Reduced, p.Nuisance = x.reducedLogLikelihood, lists.Range(x.at.pi, x.at.end)
	p.Ties = slices.Collect(slices.Chunk(lists.Range(x.at.eta, x.at.pi), 1))
	p.Naive = func([]float64) *maximise.Problem { return f.problem(variant{isNaive: true}) }
	p.Widened = func(columns [][]float64) *maximise.Problem {
		return x.with(func(d *data) { d.spare.columns = d.gatherAll(columns) }).likelihood()
	}
	return p
}

// likelihood returns as much of a Problem as one climb needs.
func (x *coordinates) likelihood() *maximise.Problem {
	p := &maximise.Problem{Units: x.units, Nodes: firstNodes, Offset: x.logUnits(), AtBoundary: x.atBoundary}
	x.eachSparse(func(columns *regress.Sparse, first int) {
		p.Dummies = maximise.AppendDummies(p.Dummies, columns, first)
	})
	return p
}

// logUnits is the log Jacobian that takes the reduced forms' density to the user's units.
func (x *coordinates) logUnits() (sum float64) {
	for _, unit := range x.errorUnits[:x.endogenousCount()] {
		sum -= x.changes * math.Log(unit)
	}
	return sum
}

func (x *coordinates) reducedLogLikelihood(theta []float64) float64 {
	root, sum := x.root(theta), x.logUnits()
	for k := range x.endogenousCount() {
		sum += x.changes * (theta[x.rootAt(k, k)] - special.LogSqrt2Pi)
		for l := range k + 1 {
			for j := range k + 1 {
				sum -= root.At(k, l) * root.At(k, j) * x.squares(l, j, theta) / 2
			}
		}
	}
	return sum
}

func (x *coordinates) units(nodes int) maximise.Units {
	w, r := newWorker(x.data), newRule(nodes)
	coefficients, byLane := make([]float64, x.size()), make([][]float64, x.size())
	dense := lists.Range(0, x.size())
	x.eachSparse(func(columns *regress.Sparse, first int) {
		dense = slices.DeleteFunc(dense, func(j int) bool { return columns.IsDummy(j - first) })
	})
	return func(theta []float64, first int, values []float64, scores [][]float64) {
		bend, t := x.toCoefficients(coefficients, theta), tally{}
		w.load(first/maximise.Batch, coefficients)
		w.integrateBy(r)
		if scores != nil {
			clear(byLane)
			for _, j := range dense {
				byLane[j] = w.zeros(w.lanes())
			}
			t.byLane = byLane
			w.addScores(t, coefficients)
		}
		w.addReducedForms(t, coefficients)
		for i, firm := range w.firms {
			values[firm-first] = w.logLikelihood[i]
		}
		if scores == nil {
			return
		}
		bend.pullBy(func(to int, factor float64, from int) { vec.AddScaled(byLane[to], factor, byLane[from]) })
		for j, column := range scores {
			for i, score := range byLane[j] {
				column[w.firms[i]-first] = score
			}
		}
	}
}
