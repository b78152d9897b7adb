package analysis

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

func input(sample *models.Sample, name string) []float64 {
	return sample.Inputs[slices.IndexFunc(sample.Inputs, func(i models.Input) bool { return i.Name == name })].Values
}

func TestTranslogAgainstTheTextbookFormula(t *testing.T) {
	sample := panelSample(t, config.Model{Frontier: "log(Y) ~ translog(log(K), log(L)) + year"})
	draws := normalDraws(20000, 0.02, 1, 0.1, 0.5, 0.2, -0.1, -0.3, 0.01)
	bayesian, ml := fromDraws(sample, familyNames("beta", sample.Frontier), draws)
	k, l := input(sample, "log(K)"), input(sample, "log(L)")
	capital := func(b []float64, k, l float64) float64 { return b[1] + b[3]*k + b[5]*l }
	labour := func(b []float64, k, l float64) float64 { return b[2] + b[4]*l + b[5]*k }
	var returns []float64
	for _, b := range draws {
		meanK, meanL := stat.Mean(k, nil), stat.Mean(l, nil)
		returns = append(returns, capital(b, meanK, meanL)+labour(b, meanK, meanL))
	}
	var negative, either float64
	for row := range k {
		if capital(ml.estimates(), k[row], l[row]) < 0 {
			negative += 1.0 / 90
		}
		if min(capital(ml.estimates(), k[row], l[row]), labour(ml.estimates(), k[row], l[row])) < 0 {
			either += 1.0 / 90
		}
	}
	if negative == 0 || either == negative {
		t.Fatal("the example should break monotonicity in both inputs")
	}
	want := summarise(returns)
	for _, fit := range []*Fit{bayesian, ml} {
		got := must(fit.Technology())
		checkNear(t, "returns", got.Returns.Estimate, want.Estimate, 1e-12)
		checkNear(t, "their sd", got.Returns.SD, want.SD, 1e-12)
		checkNear(t, "their lower bound", got.Returns.Lower, want.Lower, 0.08*want.SD)
		regularity := must(fit.Regularity())
		checkNear(t, "the share negative in capital", regularity.Conditions[0].Fails, negative, 1e-12)
		checkNear(t, "the share not monotone", regularity.NotMonotone, either, 1e-12)
		if trend := got.Elasticities[2]; trend.Variable != "year" || trend.Logged || got.TechnicalChange.Estimate != trend.Estimate {
			t.Errorf("the trend is %+v", trend)
		}
	}
	ml.Result.Covariance = nil
	if got := must(ml.Technology()).Returns; !math.IsNaN(got.Lower) || math.IsNaN(got.Estimate) {
		t.Errorf("with no covariance, returns are %+v", got)
	}
}

// leastSquares is a fit that any recoding of the same frontier shares.
func leastSquares(t *testing.T, data config.Data, spec config.Model) *Fit {
	t.Helper()
	sample := must(prepare.Sample(data, spec))
	fit := leastSquaresOf(sample, sample.Outcome.Values)
	fit.Spec = spec
	return fit
}

func leastSquaresOf(sample *models.Sample, outcome []float64) *Fit {
	fit := &Fit{Sample: sample, Layout: layoutOf(sample, familyNames("beta", sample.Frontier)), Result: &models.Result{}}
	for j, value := range regress.LeastSquares(outcome, sample.Frontier.Columns(), nil).Coefficients {
		fit.Result.Estimates = append(fit.Result.Estimates, models.Estimate{Parameter: "beta[" + sample.Frontier[j].Name + "]", Estimate: value})
	}
	return fit
}

func TestCostElasticitiesDoNotDependOnTheCoding(t *testing.T) {
	data := panelData(t, 30, 3)
	var first map[string]float64
	for _, frontier := range []string{
		"log(Y) ~ translog(log(K), prices = c(log(L)), numeraire = log(M))",
		"log(Y) ~ translog(log(K), prices = c(log(M)), numeraire = log(L), centre = true)",
		"I(log(Y) - log(M)) ~ log(K) * I(log(L) - log(M)) + log(K)^2 + I((log(L) - log(M))^2)",
	} {
		got, found := must(leastSquares(t, data, config.Model{Type: "cost", Frontier: frontier}).Technology()), map[string]float64{}
		for _, e := range got.Elasticities {
			found[e.Variable], found["least "+e.Variable] = e.Estimate, e.Min
		}
		if first == nil {
			first = found
		}
		for name, want := range first {
			checkNear(t, frontier+": "+name, found[name], want, 1e-9)
		}
		checkNear(t, "the sum of the cost shares", found["log(L)"]+found["log(M)"], 1, 1e-9)
		checkNear(t, "returns to scale", got.Returns.Estimate, 1/found["log(K)"], 1e-9)
	}
}

func TestReturnsToScaleAreNotGuessed(t *testing.T) {
	data := panelData(t, 30, 3)
	for _, c := range []struct{ kind, frontier, restriction, want string }{
		{"production", "log(Y) ~ log(K) + log(L) + year + factor(region)", "", "log(K) log(L)"},
		{"production", "I(log(Y) - log(L)) ~ I(log(K) - log(L))", "", "log(K) log(L)"},
		{"production", "I(log(Y) - log(L)) ~ log(K)", "", "log(K) log(L)"},
		{"production", "log(Y/L) ~ log(K/L)", "", ""},
		{"production", "log(Y) ~ log(K) + mean(log(K))", "", ""},
		{"production", "Y ~ K + L", "", ""},
		{"production", "Y ~ log(K) + log(L)", "", ""},
		{"production", "Y ~ K + L + M", "constant-returns(K, L)", "K L"},
		{"cost", "log(Y) ~ log(K) + log(L)", "", ""},
		{"cost", "I(log(Y) - log(K)) ~ log(K) + log(L)", "", ""},
		{"cost", "log(Y/K) ~ log(L)", "", ""},
		{"cost", "log(Y/M) ~ log(K) + log(L/M)", "", "log(K)"},
		{"cost", "log(Y) ~ log(K) + log(L)", "constant-returns(log(L))", "log(L)"},
	} {
		fit := leastSquares(t, data, config.Model{Type: c.kind, Frontier: c.frontier, Restrictions: []string{c.restriction}})
		got := must(fit.Technology())
		if strings.Join(got.Scale, " ") != c.want || (got.Returns == nil) != (c.want == "") {
			t.Errorf("%s: returns %v in %v, want them in %q", c.frontier, got.Returns, got.Scale, c.want)
		}
	}
}

func TestEachListOfConstantReturnsHasItsOwnName(t *testing.T) {
	fit := leastSquares(t, panelData(t, 30, 3), config.Model{Type: "cost", Frontier: "log(Y) ~ log(K) + log(L)",
		Restrictions: []string{"constant-returns(log(K))", "constant-returns(log(K), log(L))"}})
	got, beta := must(fit.Technology()), fit.estimates()
	if len(got.Listed) != 2 || got.Listed[0].Name != "returns to log(K)" || got.Listed[1].Name != "returns to log(K) and log(L)" {
		t.Fatalf("got %+v", got.Listed)
	}
	checkNear(t, "the first", got.Listed[0].Estimate, 1/beta[1], 1e-9)
	checkNear(t, "the second", got.Listed[1].Estimate, 1/(beta[1]+beta[2]), 1e-9)
}
