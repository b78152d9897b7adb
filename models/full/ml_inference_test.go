package full

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// asPooled is the model that ml-pooled fits in closed form.
var asPooled = MLOptions{Transform: "half-normal", Uncorrelated: []string{"noise:u", "u:endogenous"}}

func pooled(t *testing.T, sample *models.Sample, options maximise.Options) *models.Result {
	t.Helper()
	model, err := frontier.New(sample, frontier.Spec{Options: options})
	if err != nil {
		t.Fatal(err)
	}
	result, err := model.Fit(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func testNamed(result *models.Result, name string) models.Test {
	if at := slices.IndexFunc(result.Tests, func(test models.Test) bool { return test.Name == name }); at >= 0 {
		return result.Tests[at]
	}
	return models.Test{Statistic: math.NaN()}
}

func message(result *models.Result, code string) string {
	if at := slices.Index(codes(result), code); at >= 0 {
		return result.Warnings[at].Message
	}
	return ""
}

// overidentified has one spare instrument, and no determinants.
func overidentified(rows int) *models.Sample {
	sample, _ := world{MLOptions: asPooled, rows: rows, endogenous: 1, noise: 0.15}.draw(1)
	sample.Inefficiency = nil
	return sample
}

func TestFrequencyWeightsAreCopiesOfRows(t *testing.T) {
	options := MLOptions{Uncorrelated: restrictions[1], SE: "robust"}
	sample, _ := world{MLOptions: options, rows: 120, endogenous: 1, noise: 0.15}.draw(1)
	weights := slices.Repeat([]float64{1, 0, 2, 1}, 30)
	var rows []int
	for row, weight := range weights {
		rows = append(rows, slices.Repeat([]int{row}, int(weight))...)
	}
	want := converged(t, rewritten(sample, func(term models.Term) []float64 { return inference.Pick(term.Values, rows) }), options)
	sample.Weights = weights
	got := converged(t, sample, options)
	for j, e := range want.Estimates {
		near(t, e.Parameter, got.Estimates[j].Estimate, e.Estimate, 1e-4*e.SD)
		near(t, "the error of "+e.Parameter, got.Estimates[j].SD, e.SD, 1e-4*e.SD)
	}
	for _, name := range []string{"loglik", "loglik_frontier", "bic", "loglik_naive"} {
		near(t, name, statistic(got, name), statistic(want, name), 1e-5)
	}
	for _, test := range want.Tests {
		near(t, test.Name, testNamed(got, test.Name).Statistic, test.Statistic, 1e-3)
	}
	near(t, want.Tables[0].Name, floats.Distance(got.Tables[0].Columns[0].Values, want.Tables[0].Columns[0].Values, 1), 0, 1e-5)
}

func TestWeightsAndTestsAgreeWithTheClosedForm(t *testing.T) {
	for _, kind := range []maximise.WeightType{maximise.Frequency, maximise.Sampling} {
		sample, options := overidentified(120), asPooled
		sample.Weights, options.WeightType = slices.Repeat([]float64{1, 3, 2}, 40), string(kind)
		got, want := converged(t, sample, options), pooled(t, sample, maximise.Options{WeightType: kind})
		for j, e := range want.Estimates[:len(sample.Frontier)] {
			near(t, e.Parameter, got.Estimates[j].Estimate, e.Estimate, 1e-3*e.SD)
			near(t, "the error of "+e.Parameter, got.Estimates[j].SD, e.SD, 1e-3*e.SD)
		}
		names := []string{"spare_instruments", "no_inefficiency", "endogeneity_lr"}
		if kind == maximise.Sampling {
			names = names[:1] // a pseudo-likelihood has no ratio tests
		}
		for _, name := range names {
			near(t, string(kind)+" "+name, testNamed(got, name).Statistic, testNamed(want, name).Statistic, 1e-3)
		}
		near(t, "the number of tests", float64(len(got.Tests)), float64(len(want.Tests)), 0)
	}
}

func TestNoInefficiencyIsTestedOnlyWhereItsLawIsKnown(t *testing.T) {
	options := MLOptions{Uncorrelated: restrictions[1]}
	sample, _ := world{MLOptions: options, rows: 150, noise: 0.15}.draw(1)
	if test := testNamed(converged(t, sample, options), "no_inefficiency"); test.Name != "" {
		t.Errorf("with a determinant there is the test %v", test)
	}
	sample.Inefficiency = nil
	near(t, "the lognormal's test", testNamed(converged(t, sample, options), "no_inefficiency").Statistic,
		testNamed(pooled(t, sample, maximise.Options{}), "no_inefficiency").Statistic, 1e-9)
}

func TestAnInstrumentThatBelongsInTheFrontierIsFoundOut(t *testing.T) {
	sample := overidentified(200)
	options := MLOptions{Uncorrelated: asPooled.Uncorrelated}
	valid := testNamed(converged(t, sample, options), "spare_instruments")
	floats.AddScaled(sample.Outcome.Values, 0.1, sample.Exogenous[4].Values)
	if invalid := testNamed(converged(t, sample, options), "spare_instruments"); !(valid.P > 0.05 && invalid.P < 1e-4) {
		t.Errorf("valid instruments give %v, and an invalid one %v", valid, invalid)
	}
}

// With no noise and no terms, the half-normal's maximum has a closed form: the frontier is the highest outcome.
func TestAHigherLikelihoodWithNoNoiseIsReported(t *testing.T) {
	const rows = 30
	higher := 0
	for seed := range uint64(12) {
		sample, _ := world{MLOptions: asPooled, rows: rows, noise: 0.12}.draw(seed)
		y := sample.Outcome.Values
		floats.AddScaled(y, -0.5, sample.Frontier[1].Values)
		sample.Frontier, sample.Inefficiency = sample.Frontier[:1], nil
		u := slices.Clone(y)
		floats.AddConst(-floats.Max(y), u)
		deterministic := rows * (math.Ln2 - math.Log(2*math.Pi*floats.Dot(u, u)/rows)/2 - 0.5)

		result := fitted(t, sample, asPooled, 1)
		// The search stops with a noise of 1e-3 sds, which is short of the limit by this much.
		gap, shortfall := deterministic-statistic(result, "loglik"), 0.15
		if !result.Converged || gap > 0 && gap < shortfall {
			continue
		}
		if gap > 0 {
			higher++
		}
		if strings.Contains(message(result, "local_maximum"), "the noise runs to 0") != (gap > 0) {
			t.Errorf("sample %d: the likelihood with no noise is higher by %.3g, and the warnings are %v", seed, gap, result.Warnings)
		}
	}
	if higher == 0 {
		t.Error("no sample has a verified maximum below the boundary")
	}
}

func TestWarningsAtAMaximum(t *testing.T) {
	for code, spoil := range map[string]func(s *models.Sample){
		"":                   func(*models.Sample) {},
		"outcome_units":      func(s *models.Sample) { floats.Scale(100, s.Outcome.Values) },
		"fractional_weights": func(s *models.Sample) { s.Weights = slices.Repeat([]float64{1.5}, s.Rows()) },
		"few_clusters":       func(s *models.Sample) { s.Cluster = slices.Repeat(maximise.Places(0, 20), s.Rows()/20) },
	} {
		options := MLOptions{Transform: "exponential", Uncorrelated: restrictions[1]}
		sample, _ := world{MLOptions: options, rows: 200, noise: 0.2}.draw(1)
		spoil(sample)
		if got := strings.Join(codes(converged(t, sample, options)), " "); got != code {
			t.Errorf("the warnings are %q, want %q", got, code)
		}
	}
}

func TestAnIrrelevantInstrumentLeavesTheLikelihoodFlat(t *testing.T) {
	// Each row comes twice, with the instrument 0 and 1, so that explains nothing at all.
	single, _ := world{MLOptions: asPooled, rows: 50, noise: 0.2}.draw(1)
	sample := rewritten(single, func(term models.Term) []float64 { return slices.Repeat(term.Values, 2) })
	sample.Firm, sample.Inefficiency = slices.Repeat(single.Firm, 2), nil
	instrument := models.Term{Name: "w", Values: append(make([]float64, 50), single.Frontier[0].Values...), Excluded: true}
	sample.Endogenous, sample.Exogenous = sample.Frontier[1:], models.Design{sample.Frontier[0], instrument}
	result := fitted(t, sample, asPooled, 1)
	if wantNoMaximum(t, result, "flat_likelihood"); !strings.Contains(result.Warnings[0].Message, "beta[x]") {
		t.Errorf("the warning is %v", result.Warnings[0])
	}
}

func TestNoStart(t *testing.T) {
	// With no constant u is near 1, which is 1e100 times the residuals' sd.
	options := MLOptions{Transform: "box-cox", Power: 1, Uncorrelated: restrictions[1]}
	sample, _ := world{MLOptions: options, rows: 20, noise: 0.2}.draw(1)
	floats.Scale(1e-100, sample.Outcome.Values)
	sample.Inefficiency = sample.Inefficiency[1:]
	if result := fitted(t, sample, options, 1); result.Converged || message(result, "no_start") == "" {
		t.Errorf("converged %v with %v", result.Converged, result.Warnings)
	}
}

func TestAQuadratureThatDoesNotSettle(t *testing.T) {
	options := MLOptions{Uncorrelated: restrictions[1]}
	sample, _ := world{MLOptions: options, rows: 100, noise: 0.2}.draw(1)
	f := newFitter(t, sample, options)
	p, err := f.problem()
	if err != nil {
		t.Fatal(err)
	}
	// The driver's last two rules have 8 nodes and 16.
	p.Nodes, p.Objective = 768, func(nodes int) maximise.Objective { return f.objective(onGrid(nodes / 96)) }
	fit, err := f.model.plan.Fit(t.Context(), 1, p)
	if err != nil {
		t.Fatal(err)
	}
	wantNoMaximum(t, fit.Result, "quadrature")
}
