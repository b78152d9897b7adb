package panel

import (
	"context"
	"math"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// summarise returns the columns of efficiency.csv, for an even mixture of each firm's law of u
// at the thetas. With transient inefficiency there is one theta.
func (f *firms) summarise(ctx context.Context, threads int, thetas ...[]float64) ([]models.Column, error) {
	columns := maximise.NewColumns(len(f.order), f.sample.Cost)
	shared := len(columns)
	for _, part := range []string{"efficiency_permanent", "efficiency_transient"} {
		for _, suffix := range []string{"", "_lower", "_upper"} {
			if f.transient {
				columns = append(columns, models.Column{Name: part + suffix, Values: make([]float64, len(f.order))})
			}
		}
	}
	return columns, parallel.Each(ctx, threads, (f.count()+maximise.Batch-1)/maximise.Batch, func(_, batch int) error {
		var mixture quadrature.Mixture
		g, both := f.newIntegral(), new(total)
		if g.rule.Finer = 1; f.transient {
			g.rule.Finer = 2 // the chance that u + eta exceeds a value has a kink in u
		}
		for firm := batch * maximise.Batch; firm < min((batch+1)*maximise.Batch, f.count()); firm++ {
			var rows []int
			var nodes quadrature.Nodes
			for j, theta := range thetas {
				rows = g.set(theta).enter(firm)
				_, nodes = g.integrate()
				mixture.Set(j, nodes, g.scale)
			}
			permanent := mixture.Summary()
			for i, row := range rows {
				line := permanent[:shared]
				if f.transient {
					both.set(g, i, nodes)
					line = both.line(permanent, shared)
				}
				for j, value := range line {
					columns[j].Values[row] = value
				}
			}
		}
		return nil
	})
}

// line returns a row's columns: that many which every model has, and then those of the two parts.
func (l *total) line(permanent quadrature.Summary, shared int) []float64 {
	const aboveHigh, aboveLow = 0.025, 0.975
	efficiency, mean := min(l.expectation(1, 1), 1), l.mean()
	whole := quadrature.Summary{
		maximise.EfficiencyAt: efficiency, maximise.SDAt: math.Sqrt(max(0, l.expectation(2, 2)-efficiency*efficiency)),
		maximise.LowerAt: math.Exp(-l.quantile(aboveHigh, 1)), maximise.UpperAt: math.Exp(-l.quantile(aboveLow, 1)),
		maximise.InefficiencyAt: mean, maximise.JLMSAt: math.Exp(-mean), maximise.ReciprocalAt: 1 / l.expectation(-1, -1),
	}
	return append(whole[:shared], permanent[maximise.EfficiencyAt], permanent[maximise.LowerAt], permanent[maximise.UpperAt],
		min(l.expectation(0, 1), 1), math.Exp(-l.quantile(aboveHigh, 0)), math.Exp(-l.quantile(aboveLow, 0)))
}

// describeFit is the Describe of a maximise.Problem.
func (m *estimator) describeFit(fit *maximise.Fit, f *firms) {
	s := m.sample
	if !s.IsPanel() {
		fit.Result.Warnings = append(fit.Result.Warnings, crossSection)
	}
	m.testSlopes(fit)
	if m.student {
		quadrature.AddDiscounted(fit.Result, s, f.noiseWeights(fit.End.X))
	}
	variables := terms.New(s, s.Inefficiency).Variables()
	if m.transform.Power < 0 {
		if len(variables) > 0 {
			fit.Note("No marginal effects are given: under a negative power E[u] is infinite, or is set by a tail that no data reach.")
		}
		return
	}
	places := maximise.Places(m.layout.gamma, m.layout.noisePrecision)
	if m.layout.lambda >= 0 {
		places = append(places, m.layout.lambda)
		quadrature.NoteLevel(fit, s, places, func(estimates []float64) []float64 { return f.meanPermanent(estimates, 0) })
	}
	if len(variables) > 0 {
		fit.AddMarginalEffects(variables, places, m.effects(f))
	}
}

// testSlopes tests that inefficiency is uncorrelated with the frontier's variables, as it is
// where their firm means have no coefficients in its equation (Mundlak 1978).
func (m *estimator) testSlopes(fit *maximise.Fit) {
	var places []int
	for j, term := range m.sample.Inefficiency {
		if terms.IsMundlak(term, m.sample.Frontier) {
			places = append(places, m.layout.gamma+j)
		}
	}
	if covariance := fit.Result.Covariance; places != nil && covariance != nil {
		fit.Result.Tests = append(fit.Result.Tests, inference.Wald("mundlak_slopes", "the firm means do not move inefficiency (Wald)",
			inference.Pick(fit.Values, places), inference.Select(covariance, places)))
	}
}

// meanPermanent returns each row's E[u] before the data, with its location shifted. It is given gamma, and then any lambda.
func (f *firms) meanPermanent(estimates []float64, shift float64) []float64 {
	theta, means := make([]float64, f.layout.meanEfficiency), determinants.Design(f.sample).Times(estimates)
	if at := f.layout.lambda; at >= 0 {
		theta[at] = math.Log(estimates[len(f.determinants)])
	}
	g, last, mean := f.newIntegral().set(theta), math.NaN(), 0.0
	for _, row := range f.order {
		if means[row] != last {
			last = means[row]
			g.locate(last + shift)
			mean, _ = g.rule.Law.Moments()
		}
		means[row] = g.scale * mean
	}
	return means
}

// effects differentiates that mean by each variable. Where the location is the log of a scale, the mean is its own slope.
func (m *estimator) effects(f *firms) maximise.Effects {
	s, step := m.sample, 1e-4*m.gammaUnit
	return func(estimates []float64, visit func(variable, first int, values []float64)) {
		var rises []float64
		if m.transform.Power == 0 {
			rises = f.meanPermanent(estimates, 0)
		} else {
			rises = f.meanPermanent(estimates, step)
			vec.AddScaled(rises, -1, f.meanPermanent(estimates, -step))
			vec.Affine(rises, 0.5/step, rises, 0)
		}
		for variable, column := range terms.New(s, s.Inefficiency).Slopes(estimates[:len(s.Inefficiency)]) {
			vec.Mul(column.Values, column.Values, rises)
			visit(variable, 0, column.Values)
		}
	}
}
