package full

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// rewritten returns a sample with each term's values changed.
func rewritten(s *models.Sample, change func(term models.Term) []float64) *models.Sample {
	changed := *s
	changed.Outcome.Values = change(s.Outcome)
	for _, design := range []*models.Design{&changed.Frontier, &changed.Inefficiency, &changed.Endogenous, &changed.Exogenous} {
		*design = slices.Clone(*design)
		for j, term := range *design {
			(*design)[j].Values = change(term)
		}
	}
	return &changed
}

func TestRowOrderAndThreadsChangeNothing(t *testing.T) {
	testkit.Slow(t)
	for _, options := range []MLOptions{
		{SE: "robust"}, {SimulationDraws: 64, Uncorrelated: restrictions[1]},
		{SE: "bootstrap", Replicates: 20, Uncorrelated: restrictions[7]},
	} {
		sample, _ := world{MLOptions: options, rows: 500, endogenous: 1, noise: 0.2, tie: 0.3}.draw(1)
		order := rand.New(rand.NewPCG(1, 2)).Perm(sample.Rows())
		want := converged(t, sample, options)
		got := converged(t, rewritten(sample, func(term models.Term) []float64 { return inference.Pick(term.Values, order) }), options)
		for j, e := range want.Estimates {
			near(t, e.Parameter, got.Estimates[j].Estimate, e.Estimate, 1e-6*e.SD)
			near(t, "the error of "+e.Parameter, got.Estimates[j].SD, e.SD, 1e-5*e.SD)
		}
		for j, column := range want.Efficiency {
			near(t, column.Name, floats.Distance(got.Efficiency[j].Values, inference.Pick(column.Values, order), math.Inf(1)), 0, 1e-6)
		}
		if threaded := fitted(t, sample, options, 3); !reflect.DeepEqual(threaded.Covariance, want.Covariance) ||
			!reflect.DeepEqual(threaded.Efficiency, want.Efficiency) || !reflect.DeepEqual(threaded.Statistics, want.Statistics) {
			t.Error("three threads give another result than one")
		}
	}
}

func TestUnitsAndTypeChangeNothing(t *testing.T) {
	testkit.Slow(t)
	units := map[string][2]float64{"y": {-1e-3, 5}, "x": {1e6, 1e8}, "z": {1e-5, 0}, "q1": {300, -2000}, "w1": {1e4, 1}, "w2": {1, 0}, "const": {1, 0}}
	for _, options := range []MLOptions{transforms[0], transforms[2], transforms[3]} {
		options.Uncorrelated = restrictions[1]
		sample, _ := world{MLOptions: options, rows: 500, endogenous: 1, noise: 0.2}.draw(1)
		cost := rewritten(sample, func(term models.Term) []float64 {
			values := floats.ScaleTo(make([]float64, len(term.Values)), units[term.Name][0], term.Values)
			floats.AddConst(units[term.Name][1], values)
			return values
		})
		cost.Cost = true
		want, got := converged(t, sample, options), converged(t, cost, options)
		near(t, "loglik", statistic(got, "loglik")+500*math.Log(1e-3*300), statistic(want, "loglik"), 1e-6)
		for name, sign := range map[string]float64{"beta[x]": -1, "beta[q1]": -1, "gamma[z]": 1, "gamma[q1]": 1, "pi[q1:w1]": 1, "cor[noise:q1]": -1, "cor[u:q1]": 1} {
			near(t, "z of "+name, estimate(got, name).Z, sign*estimate(want, name).Z, 1e-4)
		}
		for j, test := range want.Tests {
			near(t, test.Name, got.Tests[j].Statistic, test.Statistic, 1e-5*test.Statistic)
		}
		for row, u := range want.Efficiency[maximise.InefficiencyAt].Values {
			near(t, "inefficiency", 1e3*got.Efficiency[maximise.InefficiencyAt].Values[row], u, 1e-6)
		}
	}
}
