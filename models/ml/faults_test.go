package ml_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// fitFault fits one model of a config in testdata/faults, with settings as --set takes them.
func fitFault(t *testing.T, name, model string, settings ...string) outcome {
	t.Helper()
	for i := range settings {
		settings[i] = "models." + model + "." + settings[i]
	}
	study, err := prepare.Load(testkit.Root("testdata", "faults", name+".toml"), settings, []string{model})
	if err != nil {
		t.Fatal(err)
	}
	return fitAny(t, study.Models[0].Spec, study.Models[0].Sample)
}

func (o outcome) isWarned(code string) bool {
	return slices.ContainsFunc(o.Warnings, func(w models.Warning) bool { return w.Code == code })
}

// ml-full has cov[noise:q2] for a parameter, so it reaches the same test another way.
func TestOneVariableIsJudgedByItsCovarianceWithTheNoise(t *testing.T) {
	for _, se := range []string{`se="hessian"`, `se="robust"`} {
		o, direct := fitFault(t, "one-exogenous", "both", se), fitFault(t, "one-exogenous", "mlfull", se)
		for _, name := range []string{"endogeneity[q1]", "endogeneity[q2]"} {
			want := direct.test(name).Statistic
			near(t, name, o.test(name).Statistic, want, 1e-4*want)
		}
	}
	o := fitFault(t, "one-exogenous", "both")
	near(t, "q2's test", o.test("endogeneity[q2]").Statistic, 0.94, 0.01)
	near(t, "Stata's test", o.test("control_term[q2]").Statistic, 84.4, 0.1)
	// With no spare instrument the two steps reach the joint maximum.
	steps := fitFault(t, "one-exogenous", "both", `method="two-step"`, `se="murphy-topel-hessian"`)
	near(t, "q2's test in two steps", steps.test("endogeneity[q2]").Statistic, 0.94, 0.01)
	if fitFault(t, "one-exogenous", "only_q1").hasTest("control_term[q1]") {
		t.Error("one variable has the same test twice")
	}
}

func TestInstrumentsThatDisagreeAreWarnedOf(t *testing.T) {
	for _, kind := range [][]string{{`kind="ml-pooled"`}, {`kind="gmm"`}, {`kind="ml-full"`, `transform="half-normal"`, `uncorrelated=["noise:u", "u:endogenous"]`}} {
		if message := fitFault(t, "invalid-instrument", "both", kind...).warning("spare_instruments"); !strings.Contains(message, "one of w, bad") {
			t.Errorf("%s: %s", kind, message)
		}
	}
	for _, remedy := range [][]string{{`instruments=["w"]`}, {`instruments=["w"]`, `frontier="y ~ q + bad"`}} {
		if o := fitFault(t, "invalid-instrument", "both", remedy...); !o.Converged || o.isWarned("spare_instruments") {
			t.Errorf("%v leaves %v", remedy, o.Warnings)
		}
	}
}

func TestErrorsThatFewClustersIdentifyAreWithheld(t *testing.T) {
	testkit.Slow(t)
	o := fitFault(t, "few-firms-per-dummy", "m", `restrictions=["beta[x1] = 0.5", "beta[factor(g)1] = 0"]`)
	if message := o.warning("few_clusters"); !strings.Contains(message, "only 1 to 2 of the 60 firms identify beta[const], beta[factor(g)1]") {
		t.Error(message)
	}
	for _, e := range o.Estimates {
		if isFew := strings.Contains(e.Parameter, "factor(g)") || e.Parameter == "beta[const]" || e.Parameter == "pi[x2:const]"; isFew != math.IsNaN(e.SD) || isFew != math.IsNaN(e.P) {
			t.Errorf("%+v", e)
		}
	}
	if _, sd := o.line("naive", "beta[factor(g)1]"); !math.IsNaN(sd) || !math.IsNaN(o.test("restriction[2]").P) || math.IsNaN(o.test("restriction[1]").P) {
		t.Errorf("the naive error is %v, and the tests are %v", sd, o.Tests)
	}
	if o := fitFault(t, "few-firms-per-dummy", "m", `frontier="y ~ x1 + x2"`); o.isWarned("few_clusters") {
		t.Errorf("with the terms removed: %v", o.Warnings)
	}
	if o = fitFault(t, "few-firms-per-dummy", "m", `kind="ml-pooled"`, `se="hessian"`); o.isWarned("few_clusters") || !(o.estimate("beta[factor(g)1]").SD > 0.05) {
		t.Errorf("from the Hessian: %+v with %v", o.estimate("beta[factor(g)1]"), o.Warnings)
	}
}

func TestADummyOfTwoRowsHasNoErrorOfAnyRobustKind(t *testing.T) {
	s := simulated(t, "sim-panel.csv", 600)
	s.set("rare", func(row int) float64 { return float64(max(0, 1-row/2)) })
	for _, kind := range []string{"ml-pooled", "ml-panel"} {
		for _, se := range []string{"robust", "cluster", "bootstrap"} {
			spec := config.Model{Kind: kind, Frontier: "y ~ x1 + rare", Likelihood: config.Likelihood{SE: se, Replicates: 20}}
			o := s.fit(t, byFirm, spec)
			if !strings.Contains(o.warning("few_clusters"), "identify beta[rare], so") || !math.IsNaN(o.estimate("beta[rare]").SD) || !(o.estimate("beta[x1]").SD > 0) {
				t.Errorf("%s, %s: %v with %v", kind, se, o.Estimates, o.Warnings)
			}
		}
	}
}

func TestADummyOfFiveRowsHasAWiderInterval(t *testing.T) {
	s := simulated(t, "sim-panel.csv", 600)
	s.set("rare", func(row int) float64 { return float64(max(0, 1-row/5)) })
	o := s.fit(t, byFirm, config.Model{Kind: "ml-pooled", Frontier: "y ~ x1 + rare", Likelihood: config.Likelihood{SE: "robust"}})
	if message := o.warning("few_clusters"); !strings.Contains(message, "only 5 of the 600 rows identify beta[rare], so their standard errors are too small") {
		t.Error(message)
	}
	// A mean of five has Student's t on four degrees, and the sandwich keeps 4/5 of its variance.
	e := o.estimate("beta[rare]")
	near(t, "the interval's reach, in errors", (e.Upper-e.Estimate)/e.SD, 2.776/math.Sqrt(0.8), 0.06)
}

// With the type reversed and no spare instrument, the model without inefficiency is two-stage least squares.
func TestNoFrontierGivesTheModelWithoutInefficiency(t *testing.T) {
	study, err := prepare.Load(testkit.Root("testdata", "faults", "invalid-instrument.toml"), nil, []string{"valid"})
	if err != nil {
		t.Fatal(err)
	}
	s := study.Models[0].Sample
	fitted := s.Exogenous.Times(regress.LeastSquares(s.Endogenous[0].Values, s.Exogenous.Columns(), nil).Coefficients)
	terms := [][]float64{s.Frontier[0].Values, fitted}
	beta, squares := regress.LeastSquares(s.Outcome.Values, terms, nil).Coefficients, 0.0
	for row, frontier := range s.Frontier.Times(beta) {
		residual := s.Outcome.Values[row] - frontier
		squares += residual * residual
	}
	want := math.Sqrt(squares / float64(s.Rows()) / regress.LeastSquares(fitted, terms[:1], nil).SumOfSquares)

	for _, settings := range [][]string{
		{`method="joint"`}, {`method="two-step"`, `se="murphy-topel-hessian"`},
		{`kind="ml-full"`, `transform="half-normal"`, `uncorrelated=["noise:u", "u:endogenous"]`},
	} {
		o := fitFault(t, "invalid-instrument", "valid", append(settings, `type="cost"`, `restrictions=["beta[q] = 0"]`)...)
		wantStop(t, o, "no_inefficiency", "No frontier was found")
		slope, sd := o.line("without_inefficiency", "beta[q]")
		near(t, "the slope", slope, beta[1], 1e-7)
		near(t, "its error", sd, want, 1e-6)
		near(t, "its test", math.Sqrt(o.test("restriction[1]").Statistic), math.Abs(beta[1])/want, 1e-3)
		for _, name := range []string{"endogeneity", "endogeneity_lr", "restriction[1]"} {
			if null := o.test(name).Null; !strings.HasSuffix(null, "without inefficiency") {
				t.Errorf("%v: the null of %s is %q", settings, name, null)
			}
		}
	}
}

func TestAJointTestThatWouldRejectTooOftenIsNotMade(t *testing.T) {
	o := fitFault(t, "one-exogenous", "mlfull", `se="robust"`, `uncorrelated=["noise:u"]`)
	joint, own := o.test("endogeneity"), o.test("endogeneity[q1]")
	if joint.Statistic != own.Statistic || joint.P != 2*own.P || !math.IsNaN(o.test("endogeneity_lr").P) {
		t.Errorf("the joint tests are %+v and %+v, and q1's is %+v", joint, o.test("endogeneity_lr"), own)
	}
}

func TestStudentNoiseExpectsOutliers(t *testing.T) {
	for law, isWarned := range map[string]bool{"normal": true, "student-t": false} {
		study, err := prepare.Load(testkit.Root("testdata", "faults", "outliers.toml"), []string{"models.ml.noise_distribution=" + law}, []string{"ml"})
		if err != nil {
			t.Fatal(err)
		}
		found := study.Models[0].Findings
		if (outcome{Result: &models.Result{Findings: found}}).isWarned("outliers") != isWarned || strings.Contains(strings.Join(found.Notes, ""), "off by a factor") == isWarned {
			t.Errorf("%s: %+v", law, found)
		}
	}
}

func TestTiesAreTestedWithTheNoiseApartFromU(t *testing.T) {
	testkit.Slow(t)
	free, held := fitFault(t, "one-exogenous", "mlfull", `uncorrelated=[]`), fitFault(t, "one-exogenous", "mlfull", `uncorrelated=["noise:u"]`)
	for _, name := range []string{"endogeneity", "endogeneity[q2]"} {
		near(t, name, free.test(name).Statistic, held.test(name).Statistic, 1e-3*held.test(name).Statistic)
	}
}
