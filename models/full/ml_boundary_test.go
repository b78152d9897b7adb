package full

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/models"
)

// shaped returns a sample whose residuals are the quantiles of f(a standard normal),
// so that their shape is no matter of chance.
func shaped(rows int, f func(e float64) float64) *models.Sample {
	sample, _ := world{rows: rows, noise: 1}.draw(1)
	sample.Frontier, sample.Inefficiency = sample.Frontier[:1], nil
	for row := range rows {
		sample.Outcome.Values[row] = f(distuv.UnitNormal.Quantile((float64(row) + 0.5) / float64(rows)))
	}
	return sample
}

func wantNoMaximum(t *testing.T, result *models.Result, code string) {
	t.Helper()
	if result.Converged || len(result.Warnings) == 0 || result.Warnings[0].Code != code {
		t.Fatalf("converged is %v with the warnings %v, want %s", result.Converged, result.Warnings, code)
	}
	hasError := func(e models.Estimate) bool { return !math.IsNaN(e.SD) || !math.IsNaN(e.Lower) || !math.IsNaN(e.P) }
	// The only test that needs no maximum is that of the boundary itself, which it cannot reject.
	isOther := func(test models.Test) bool { return test.Name != code || test.P != 1 }
	if result.Covariance != nil || slices.ContainsFunc(result.Estimates, hasError) || slices.ContainsFunc(result.Tests, isOther) {
		t.Errorf("errors or tests are given with no maximum: %v %v", result.Estimates, result.Tests)
	}
	for _, column := range result.Efficiency {
		if slices.ContainsFunc(column.Values, math.IsNaN) {
			t.Errorf("%s has a NaN", column.Name)
		}
	}
}

func TestBoundariesAreNamed(t *testing.T) {
	wrongSkew := shaped(60, func(e float64) float64 { return 0.2*e + 0.02*e*e })
	// The outcome is densest at its highest value, which no noise would allow.
	noiseless := shaped(60, func(e float64) float64 { return -math.Pow(-math.Log(distuv.UnitNormal.Survival(e)), 1.1) })
	// The noise is a multiple of u's error, so the outcome is a function of that alone.
	tied := shaped(60, func(e float64) float64 { return 0.3*e - 0.3*math.Exp(0.7*e) })
	// A truncated normal's tail is never heavier than an exponential's, and this one is.
	heavy := shaped(60, func(e float64) float64 { return -0.2*e - 0.02*math.Exp(2*e) })
	// u is a function of z alone, and the residuals narrow as it grows.
	exact := shaped(60, func(e float64) float64 { return 0.1*e + 0.01*e*e })
	drawn, _ := world{rows: 60, noise: 1}.draw(1)
	exact.Inefficiency = drawn.Inefficiency
	for row, z := range exact.Inefficiency[1].Values {
		exact.Outcome.Values[row] = exact.Outcome.Values[row]/(1+math.Exp(z)) - math.Exp(z)
	}
	for _, c := range []struct {
		code    string
		sample  *models.Sample
		options MLOptions
	}{
		{noInefficiency, wrongSkew, MLOptions{Uncorrelated: restrictions[1]}},
		{noInefficiency, wrongSkew, MLOptions{}},
		{noInefficiency, wrongSkew, MLOptions{Transform: "half-normal", Uncorrelated: restrictions[1], SimulationDraws: 100}},
		{noInefficiency, wrongSkew, MLOptions{Transform: "exponential"}},
		{noInefficiency, wrongSkew, MLOptions{Transform: "box-cox", Power: 0.5, Uncorrelated: restrictions[1]}},
		{exactInefficiency, exact, MLOptions{Uncorrelated: restrictions[1]}},
		{noNoise, noiseless, MLOptions{Transform: "exponential", Uncorrelated: restrictions[1]}},
		{gammaRunaway, heavy, MLOptions{Transform: "box-cox", Power: 1, Uncorrelated: restrictions[1]}},
		{correlationBoundary, tied, MLOptions{}},
		{"iteration_limit", tied, MLOptions{MaxIterations: 2}},
	} {
		t.Run(c.code+" "+c.options.Transform, func(t *testing.T) { wantNoMaximum(t, fitted(t, c.sample, c.options, 1), c.code) })
	}
}

func TestStartValues(t *testing.T) {
	options := MLOptions{Uncorrelated: restrictions[1]}
	sample, _ := world{MLOptions: options, rows: 200, noise: 0.2}.draw(1)
	want := converged(t, sample, options)
	options.Start = map[string]float64{"cov[u:u]": -1}
	if got := converged(t, sample, options); !slices.Equal(codes(got), []string{"start_ignored"}) {
		t.Errorf("a negative variance gives the warnings %v", got.Warnings)
	}
	for _, e := range want.Estimates {
		options.Start[e.Parameter] = e.Estimate
	}
	options.MaxIterations = 2
	near(t, "loglik from the maximum itself", statistic(converged(t, sample, options), "loglik"), statistic(want, "loglik"), 1e-8)
}
