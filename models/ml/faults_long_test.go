//go:build long

package ml_test

import (
	"math"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
)

// The truth is a correlation of 0 and a mean efficiency of 0.8; the highest maximum has 0.9 and 0.56.
func TestAFalseCorrelationIsNotAsserted(t *testing.T) {
	for _, name := range []string{"false-correlation", "binary-endogenous"} {
		o, remedy := fitFault(t, name, "m"), fitFault(t, name, "m", `uncorrelated=["noise:u"]`)
		if !strings.Contains(o.warning("functional_form"), `uncorrelated = ["noise:u"]`) || !remedy.Converged || remedy.isWarned("functional_form") {
			t.Errorf("%s: %v, and after the remedy %v", name, o.Warnings, remedy.Warnings)
		}
		e, ratio := o.estimate("cor[noise:u]"), 2*(o.statistic("loglik")-remedy.statistic("loglik"))
		if !(e.Estimate > 0.85 && e.Lower < -0.5 && e.Upper > e.Estimate && e.P > 0.05) {
			t.Errorf("%s: %+v", name, e)
		}
		near(t, "p", e.P, math.Erfc(math.Sqrt(ratio/2)), 1e-4)
		slope, _ := o.line("restricted", "beta[x2]")
		near(t, "the restricted slope", slope, remedy.estimate("beta[x2]").Estimate, 1e-5)
		near(t, "a restricted efficiency", o.column("efficiency_restricted")[0], remedy.column("efficiency")[0], 1e-5)
		_, loglik := o.line("profile", "lower end of the interval")
		near(t, "the fall to the interval's end", o.statistic("loglik")-loglik, 1.92, 0.03)
		if name == "false-correlation" && !strings.Contains(o.warning("local_maximum"), "mean efficiency of 0.809 against this fit's 0.561") {
			t.Error(o.Warnings)
		}
	}
}

func TestRiceFarmsShowNoInefficiency(t *testing.T) {
	study, err := prepare.Load(testkit.Shared(t, "faults", "nine-models.toml"), nil, []string{"mlfull", "sar"})
	if err != nil {
		t.Fatal(err)
	}
	for _, model := range study.Models {
		result, err := model.Estimator.Fit(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		o := outcome{result, t}
		if message := o.warning("no_inefficiency"); o.Converged || strings.Contains(message, "least squares") {
			t.Error(message)
		}
		if model.Spec.Name == "sar" {
			rho, sd := o.line("without_inefficiency", "rho")
			near(t, "rho", rho, o.estimate("rho").Estimate, 1e-3)
			near(t, "its Wald test", o.test("rho").Statistic, rho*rho/(sd*sd), 1e-9)
			near(t, "its likelihood ratio", o.test("rho_lr").Statistic, 50.08, 0.01)
		}
	}
}
