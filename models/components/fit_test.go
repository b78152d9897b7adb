package components_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/components"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/posterior"
)

func TestBadInputIsRefusedByName(t *testing.T) {
	for _, c := range []struct {
		name, keys, words string
	}{
		{"components-sim", "permanent=~ z2", "z2 changes within firm"},
		{"components-sim", "firm_effects=fixed", "cannot be told from permanent"},
		{"components-sim", "permanent=none;transient=none", "the model has none"},
		{"components-sim", "permanent=none;firm_effects=none", "use ml-pooled"},
		{"components-sim", "distribution=truncated-normal", "half-normal"},
		{"true-fixed-sim-endogenous", "noise=~ z2", "use mean(z2)"},
		{"true-fixed-sim-endogenous", `instruments=["z1"]`, "too few instruments"},
		{"true-fixed-sim-endogenous", "frontier=y ~ x1 + x2 + I(x1 + z1)", "take out each firm's means, I(x1+z1) is collinear with x1"},
		{"true-fixed-sim-endogenous", "frontier=y ~ z1;endogenous=[]", "absorb them all"},
		{"true-fixed-sim-endogenous", `frontier=y ~ x1 + z1;endogenous=["z1"]`, "z1 never changes"},
		{"wang-ho-sim-endogenous", "inefficiency=~ z1", "absorb all inefficiency"},
		{"wang-ho-sim-endogenous", "firm_effects=random", "use ml-components"},
		{"wang-ho-sim-endogenous", "distribution=gamma", "fixed effects need"},
	} {
		if _, err := tryLoad(t, c.name, strings.Split(c.keys, ";")...); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s with %s gives %v, want %q", c.name, c.keys, err, c.words)
		}
	}
}

func TestAbsorbedTermsAreNamedAndTheSkewIsJudgedWithinFirms(t *testing.T) {
	model := load(t, "true-fixed-sim-endogenous", "frontier=y_fixed ~ x1 + x2 + z1")
	found := outcome{&models.Result{Findings: model.Findings}, t}
	if len(found.Warnings) != 1 || found.Warnings[0].Code != "absorbed_terms" || !strings.Contains(found.Warnings[0].Message, "leave out z1.") {
		t.Errorf("the warnings are %v", found.Warnings)
	}
	if got, want := model.Description.Layout().Names(), load(t, "true-fixed-sim-endogenous").Description.Layout().Names(); !slices.Equal(got, want) {
		t.Errorf("the parameters are %q, want %q", got, want)
	}
	if found.test("skewness_within").P > 0.001 || slices.ContainsFunc(found.Tests, func(test models.Test) bool { return test.Name == "skewness_firms" }) {
		t.Errorf("the tests are %v", found.Tests)
	}
}

func TestWeightsCountCopiesOfFirmsAndThreadsChangeNothing(t *testing.T) {
	s := shape{Spec: components.Spec{FirmEffects: "fixed"}, endogenous: 1}
	model, _ := simulated(s.sample(slices.Repeat([]int{4, 3}, 70)...), s.Spec, []float64{0.5, 0.3, -1, 0.2, -3.5, 0.3, 0.2, 0.8, 0.5}, 1)
	weighted, copied := *model.Sample(), *model.Sample()
	weighted.Weights = slices.Repeat([]float64{1}, weighted.Rows())
	var twice []int
	for row, firm := range weighted.Firm {
		if firm < 40 {
			weighted.Weights[row], twice = 2, append(twice, row)
			copied.Firm = append(slices.Clip(copied.Firm), weighted.Firms()+firm)
		}
	}
	copied.FirmIDs, copied.Row = slices.Concat(copied.FirmIDs, copied.FirmIDs[:40]), nil
	outcomes := models.Design{copied.Outcome}
	for _, equation := range append(copied.Equations(), models.Equation{Terms: &copied.Endogenous}, models.Equation{Terms: &copied.Exogenous}, models.Equation{Terms: &outcomes}) {
		design := slices.Clone(*equation.Terms)
		for j := range design {
			for _, row := range twice {
				design[j].Values = append(slices.Clip(design[j].Values), design[j].Values[row])
			}
		}
		*equation.Terms = design
	}
	copied.Outcome = outcomes[0]

	estimator := must(components.NewML(&weighted, components.MLOptions{Spec: s.Spec}))
	got, want := fit(t, estimator), fit(t, must(components.NewML(&copied, components.MLOptions{Spec: s.Spec})))
	for _, name := range []string{"loglik", "loglik_frontier", "loglik_naive"} {
		near(t, name, got.statistic(name), want.statistic(name), 1e-6)
	}
	for _, e := range want.Estimates {
		near(t, e.Parameter, got.estimate(e.Parameter).Estimate, e.Estimate, 1e-4*e.SD)
		near(t, "the error of "+e.Parameter, got.estimate(e.Parameter).SD, e.SD, 1e-4*e.SD)
	}
	if threaded := must(estimator.Fit(t.Context(), 3)); !reflect.DeepEqual(threaded.Covariance, got.Covariance) || !reflect.DeepEqual(threaded.Efficiency, got.Efficiency) {
		t.Error("threads change the result")
	}
}

// With eta at 0 the reduced forms stand apart, so the naive fit is that with nothing endogenous.
func TestTheNaiveFitIsTheExogenousOne(t *testing.T) {
	whole, exogenous := fit(t, load(t, "true-fixed-sim-endogenous").Estimator), fit(t, load(t, "true-fixed-sim-endogenous", "endogenous=[]").Estimator)
	near(t, "the naive slope", whole.cell("naive", "beta[x2]", "estimate"), exogenous.estimate("beta[x2]").Estimate, 1e-6)
	near(t, "the naive efficiencies", floats.Distance(whole.column("efficiency_naive"), exogenous.column("efficiency"), math.Inf(1)), 0, 1e-6)
	// The reduced forms barely move between the two fits.
	near(t, "the naive loglik", whole.statistic("loglik_naive"), exogenous.statistic("loglik")+whole.statistic("loglik")-whole.statistic("loglik_frontier"), 1)
	if p := whole.test("spare_instruments").P; p < 0.01 || whole.test("endogeneity_lr").P > 1e-10 {
		t.Errorf("the tests are %v", whole.Tests)
	}
}

func TestSharesAndMarginalEffectsAgreeWithSimulation(t *testing.T) {
	model := load(t, "components-sim")
	o, s := fit(t, model.Estimator), model.Sample
	variances := map[string]float64{}
	const sets = 150
	for seed := range uint64(sets) {
		drawn, latent := simulated(s, components.Spec{}, o.values(), seed)
		noise, u, a := slices.Clone(drawn.Sample().Outcome.Values), make([]float64, s.Rows()), make([]float64, s.Rows())
		floats.Sub(noise, s.Frontier.Times(o.values()))
		for row, firm := range s.Firm {
			u[row], a[row] = latent.Permanent[firm], latent.FirmEffect[firm]
			noise[row] += u[row] + latent.Transient[row] - a[row]
		}
		for label, values := range map[string][]float64{"firm_effects": a, "permanent": u, "transient": latent.Transient, "noise": noise} {
			variances[label] += stat.Variance(values, nil) / sets
		}
	}
	for label, want := range variances {
		near(t, "the variance of "+label, o.cell(models.VarianceShares, label, "variance"), want, 0.05*want)
	}
	for part, variable := range map[string]string{"permanent": "z1", "transient": "z2"} {
		block := "ln_sigma_" + part + "2"
		mean := func(move float64) (sum float64) {
			for _, z := range terms.New(s, nil).Values[variable] {
				sum += math.Sqrt(2 / math.Pi * math.Exp(o.estimate(block+"[const]").Estimate+o.estimate(block+"["+variable+"]").Estimate*(z+move)))
			}
			return sum / float64(s.Rows())
		}
		near(t, "the effect of "+variable, o.cell("marginal_effects", part+":"+variable, "estimate"), (mean(1e-4)-mean(-1e-4))/2e-4, 1e-7)
	}
}

func TestResidualsSkewedTheWrongWayFindNoFrontier(t *testing.T) {
	spec := components.Spec{}
	model, _ := simulated(modeltest.Panel(slices.Repeat([]int{4}, 60)...), spec, []float64{1, 0.5, -1, -1, -6, -4}, 1)
	flipped := *model.Sample()
	flipped.Cost = true
	result := must(must(components.NewML(&flipped, components.MLOptions{})).Fit(t.Context(), 1))
	if found := codes(result.Warnings); result.Converged || len(found) != 3 || !slices.Contains(found, "no_inefficiency") || !(result.Estimates[1].SD > 0) {
		t.Errorf("converged %v with %v and %v", result.Converged, found, result.Estimates)
	}
}

func TestWangAndHosRidgeIsNamed(t *testing.T) {
	model := load(t, "components-dairyspain", "kind=ml-panel", "firm_effects=fixed", "inefficiency=~ X1 + X4")
	o := outcome{must(model.Estimator.Fit(t.Context(), 1)), t}
	if o.Converged || !slices.Contains(codes(o.Warnings), "random_slope") {
		t.Errorf("converged %v with %v", o.Converged, o.Warnings)
	}
	near(t, "loglik", o.statistic("loglik"), 1386.346, 0.05)
}

func TestMundlakMistakesTerrainForInefficiencyAndComponentsDoesNot(t *testing.T) {
	const truth = 0.828 // the mean of true_efficiency
	for name, isRight := range map[string]bool{"components": true, "no-effects": false} {
		model := must(prepare.Load(testkit.Root("configs", "components.toml"), nil, []string{name})).Models[0]
		o := outcome{must(posterior.Sample(t.Context(), model.Bayesian, posterior.Settings{Chains: 2, Warmup: 200, Draws: 200, Seed: 1})).Result, t}
		if level := o.Estimates[len(o.Estimates)-1]; isRight != (level.Lower < truth && truth < level.Upper) || !isRight && level.Upper > 0.5 {
			t.Errorf("%s puts mean efficiency between %.3f and %.3f", name, level.Lower, level.Upper)
		}
		if isRight {
			near(t, "the effects' sd", stat.StdDev(o.column("firm_effect"), nil), 0.3, 0.04)
		} else if !slices.ContainsFunc(o.Warnings, func(w models.Warning) bool { return strings.Contains(w.Message, `"components"`) }) {
			t.Errorf("no warning points to components: %v", o.Warnings)
		}
	}
}
