package ml_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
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
