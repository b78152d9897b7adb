package report

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bsfa-go/bsfa/models"
)

func panelModel() Model {
	posterior := func(name string, mean, sd float64) models.Estimate {
		return models.Estimate{Parameter: name, Estimate: mean, SD: sd, Lower: mean - 2*sd, Upper: mean + 2*sd,
			ESSBulk: 9000, ESSTail: 7000.9, RHat: 1.0004}
	}
	return Model{Name: "farms", Title: "Permanent inefficiency", Bayesian: true,
		Sample: &models.Sample{
			Outcome: models.Term{Name: "log(y)", Values: make([]float64, 4)},
			Firm:    []int{0, 0, 1, 1}, FirmIDs: []string{"a", "b"}, HasID: true,
			Period: []int{1, 0, 0, 1}, Periods: []models.Period{{Label: "2001"}, {Label: "2002"}}, Row: []int{1, 2, 3, 4}},
		Layout: models.Layout{
			{Name: "beta", Meaning: "moves log(y)", Role: models.Frontier, Elements: []models.Element{{Label: "const"}, {Label: "x"}}},
			{Name: "novel", Meaning: "is new", Role: models.Errors, Elements: make([]models.Element, 1)},
			{Name: "noise_precision", Meaning: "is 1 / its variance", Role: models.Noise, Elements: make([]models.Element, 1)},
			{Name: "lambda", Meaning: "is the sd of ln u", Role: models.Inefficiency, Elements: make([]models.Element, 1)}},
		Result: &models.Result{Converged: true,
			Estimates: []models.Estimate{posterior("beta[const]", -1.25, 0.31), posterior("beta[x]", 0.4, 0.0052),
				posterior("novel", 3e-9, 1e-10), posterior("noise_precision", 125.4, 12), posterior("lambda", 0.7, 0.2)},
			Efficiency: []models.Column{
				{Name: "efficiency", Values: []float64{0.6, 0.6, 0.9, 0.9}},
				{Name: "lower", Values: []float64{0.5, 0.5, 0.8, 0.8}},
				{Name: "upper", Values: []float64{0.7, 0.7, 0.99, 0.99}}}}}
}

func summaryOf(t *testing.T, m Model) string {
	t.Helper()
	var out strings.Builder
	if err := Summary(&out, m); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

func TestSummaryLayout(t *testing.T) {
	want := `farms: Permanent inefficiency
=============================
Production frontier for log(y): 4 rows, 2 firms, 2 periods

                         mean         sd        2.5%       97.5%  min ESS  R-hat
Frontier: beta moves log(y)
  beta[const]       -1.250      0.310      -1.870      -0.630        7000  1.000
  beta[x]            0.4000     0.0052      0.3896      0.4104       7000  1.000
Inefficiency u: lambda is the sd of ln u
  lambda             0.700      0.200       0.300       1.100        7000  1.000
Noise: noise_precision is 1 / its variance
  noise_precision  125.4       12.0       101.4       149.4          7000  1.000
Errors: novel is new
  novel              3.00e-09   1.00e-10    2.80e-09    3.20e-09     7000  1.000

Mean efficiency 0.7500 over 4 rows, from 0.600 to 0.900
                   rank  firm  efficiency [95% interval]
  most efficient      1  b     0.900 [0.800, 0.990]
  least efficient     2  a     0.600 [0.500, 0.700]
  Efficiency is E[exp(-u) | data], in (0, 1]: actual output over maximum output.

Converged (largest R-hat 1.0004, smallest ESS 7,000).

`
	if diff := cmp.Diff(want, summaryOf(t, panelModel())); diff != "" {
		t.Error(diff)
	}
}

func TestSummaryOfAnUnconvergedCostFrontier(t *testing.T) {
	m := panelModel()
	m.Sample.Cost, m.Bayesian, m.Result.Converged = true, false, false
	m.Result.Statistics = []models.Statistic{{Name: "loglik", Value: -12345.678}, {Name: "aic", Value: math.NaN()}}
	m.Result.Tests = []models.Test{{Null: "x is exogenous", Distribution: "chi2", DF: []float64{2}, Statistic: 40, P: 2e-9}}
	m.Result.Notes = []string{"Rows of W sum to one."}
	wantAll(t, summaryOf(t, m), "NOT CONVERGED", "minimum cost over actual cost", "s.e.", "loglik -12345.68\n",
		"x is exogenous   chi2(2)           40.00  <0.001", "Rows of W sum to one.")
}

func TestVaryingEfficiencyShowsTheLatestRowsInterval(t *testing.T) {
	m := panelModel()
	m.Result.Efficiency[0].Values = []float64{0.65, 0.55, 0.95, 0.85}
	wantAll(t, summaryOf(t, m), "0.900  2002         0.850 [0.800, 0.990]", "0.600  2002         0.650 [0.500, 0.700]")
}

func TestSummaryOfAFitWithNoNumbers(t *testing.T) {
	m := panelModel()
	m.Result = &models.Result{}
	wantAll(t, summaryOf(t, m), "NOT CONVERGED")
}

func TestEstimatesResolveTheirSDAtAnyScale(t *testing.T) {
	for power := -14; power <= 14; power++ {
		for _, ratio := range []float64{1e-4, 0.013, 0.7, 30} {
			value := -1.23456789 * math.Pow10(power)
			sd := -value * ratio
			text := printerFor(value, sd)(value)
			got, err := strconv.ParseFloat(text, 64)
			if err != nil || math.Abs(got-value) > 0.05*sd || len(text) > 13 {
				t.Errorf("%g with sd %g prints as %q", value, sd, text)
			}
		}
	}
}

func TestHeldParametersTakeOneLineAndStuckOnesKeepTheirRows(t *testing.T) {
	m := panelModel()
	m.Result.Estimates = []models.Estimate{{Parameter: "cov[noise:u]"}, {Parameter: "cor[noise:u]"}, {Parameter: "cov[u:u]", Estimate: 1},
		{Parameter: "cov[noise:noise]", Estimate: 0.3}, {Parameter: "lambda", Estimate: 1}}
	m.Layout = models.Layout{
		{Role: models.Errors, Elements: []models.Element{{Held: true}}}, {Role: models.Errors, Derived: true, Elements: []models.Element{{Held: true}}},
		{Role: models.Errors, Elements: []models.Element{{Held: true, Value: 1}, {}}}, m.Layout[3]}
	wantAll(t, summaryOf(t, m), "The model holds cov[noise:u] = 0 and cov[u:u] = 1.", "  cov[noise:noise] ", "  lambda ")
	if rows := m.Estimates().Rows(); rows != 2 {
		t.Errorf("the table has %d rows, want 2", rows)
	}
}
