package classes

import (
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// Fit implements models.Estimator.
func (m *Model) Fit(ctx context.Context, threads int) (*models.Result, error) {
	v, err := m.newVariant()
	if err != nil {
		return nil, err
	}
	o := newObjective(v, threads)
	p := m.problem(o, m.layout)
	p.Relabel = v.byShare
	p.Describe = func(f *maximise.Fit) { m.addMarginalEffects(f, v) }
	m.addEndogeneity(p, o, threads)
	f, err := m.plan.Fit(ctx, threads, p)
	if err != nil {
		return nil, err
	}
	m.describeClasses(f, o)
	noteSearch(f)
	return f.Result, nil
}

// likelihood returns as much of a variant as one climb needs.
func (o *objective) likelihood() *maximise.Problem {
	return &maximise.Problem{
		Objective: func(int) maximise.Objective { return o }, Rows: o.form.Rows(), Offset: o.form.Offset(), AtBoundary: o.atBoundary,
	}
}

// problem returns the whole of the model or of its naive variant, but for its labels.
func (m *Model) problem(o *objective, layout models.Layout) *maximise.Problem {
	p := o.likelihood()
	p.Layout, p.Estimates, p.Theta = layout, o.estimates, o.theta
	o.addStarts(p)
	p.Reweighted = func(weights []float64) *maximise.Problem { return newObjective(o.reweighted(weights), 1).likelihood() }
	p.Diagnose = func(at *maximise.End) maximise.Boundary { return o.diagnose(layout, at) }
	p.Spurious, p.Simpler = o.isSpurious, "use fewer classes"
	p.Efficiency = func(at *maximise.End) ([]models.Column, error) { return o.efficiency(at.X, m.Sample().Cost), nil }
	return p
}

func (m *Model) addEndogeneity(p *maximise.Problem, o *objective, threads int) {
	s, sample := o.shape, *m.Sample()
	if len(sample.Endogenous) == 0 {
		return
	}
	p.Reduced = func(theta []float64) float64 { return o.form.Reduced(s.of(theta, 0)) }
	p.Nuisance, p.Ties = lists.Range(s.reducedAt(), s.size()), make([][]int, len(sample.Endogenous))
	for b, block := range m.layout {
		for k := 0; block.Role == models.Endogeneity && k < len(p.Ties); k++ {
			p.Ties[k] = append(p.Ties[k], m.layout.Start(b)+k)
		}
	}
	p.Widened = func(columns [][]float64) *maximise.Problem {
		return newObjective(o.widened(columns), threads).likelihood()
	}
	p.Naive = func(theta []float64) *maximise.Problem {
		naive, start := newObjective(o.naive(), threads), []float64{}
		for at, value := range theta[:s.reducedAt()] {
			if block, _ := m.layout.At(at); block.Role != models.Endogeneity {
				start = append(start, value)
			}
		}
		problem := m.problem(naive, slices.DeleteFunc(m.Layout(), func(block models.Block) bool { return isShared(block) || block.Role == models.Endogeneity }))
		problem.Starts, problem.Relabel = slices.Insert(problem.Starts, 0, start), naive.like(o.posterior(theta))
		return problem
	}
}

// efficiency returns the columns of efficiency.csv.
func (o *objective) efficiency(theta []float64, isCost bool) []models.Column {
	chances, laws := lists.Map(o.posterior(theta), o.byRow), make([][]frontier.Conditional, len(o.classes))
	for j, class := range o.classes {
		laws[j] = class.Conditionals(o.shape.of(theta, j))
	}
	columns := frontier.MixLaws(laws, chances, isCost)
	for j, column := range chances {
		columns = append(columns, models.Column{Name: models.Probability(j + 1), Values: column})
	}
	return columns
}
