//go:build long

package ml_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

func TestWeightsOfClassesCountAsCopies(t *testing.T) {
	spec := withClasses("ml-pooled", 2)
	sample, _ := drawnFrom(t, spec, 100, true, threeClasses)
	var rows []int
	weighted := *sample
	for row := range sample.Rows() {
		rows, weighted.Weights = append(rows, slices.Repeat([]int{row}, 1+row%2)...), append(weighted.Weights, float64(1+row%2))
	}
	got, want := fit(t, spec, &weighted), fit(t, spec, terms.Take(sample, rows))
	near(t, "bic", got.statistic("bic"), want.statistic("bic"), 1e-6)
	for j, e := range want.Estimates {
		near(t, e.Parameter, got.Estimates[j].Estimate, e.Estimate, 1e-5*e.SD)
		near(t, "the error of "+e.Parameter, got.Estimates[j].SD, e.SD, 1e-5*e.SD)
	}
	share, _ := got.line("classes", "1")
	copied, _ := want.line("classes", "1")
	near(t, "the share", share, copied, 1e-7)
}

func TestRestrictionsAndTheBootstrapOfClasses(t *testing.T) {
	spec, sample := familyCase(t, "classes-pooled-sim")
	spec.Restrictions = []string{"beta[x1]@1 = beta[x1]@2", "constant-returns(x1, x2)"}
	o := fit(t, spec, sample)
	first, second := 1, 7
	gap, c := o.Estimates[first].Estimate-o.Estimates[second].Estimate, o.Covariance
	near(t, "the test of one slope", o.test("restriction[1]").Statistic, gap*gap/(c[first][first]+c[second][second]-2*c[first][second]), 1e-6)
	near(t, "the equations of constant returns", o.test("restriction[2]").DF[0], 2, 0)

	// E[u] is sigma_u root(2/pi), so its slope is half the coefficient times that.
	slope := o.estimate("ln_sigma_u2[z1]@2").Estimate
	u := math.Sqrt(2/math.Pi) * math.Exp((o.estimate("ln_sigma_u2[const]@2").Estimate+slope*sample.Inefficiency[1].Values[0])/2)
	near(t, "the marginal effect", o.column("marginal_effect[z1@2]")[0], slope*u/2, 1e-9)

	// A replicate that swapped the classes would make these errors many times as large.
	spec.SE, spec.Replicates = "bootstrap", 40
	resampled := fit(t, spec, sample)
	for _, j := range []int{first, second} {
		near(t, "the bootstrap's error", resampled.Estimates[j].SD, o.Estimates[j].SD, 0.4*o.Estimates[j].SD)
	}
}

func TestClassesThatTheDataCannotBear(t *testing.T) {
	spec := withClasses("ml-panel", 2)
	sample, _ := drawnFrom(t, spec, 60, false, threeClasses)
	sorted := *sample
	sorter := models.Term{Name: "sorter", Values: fit(t, spec, sample).column("probability@2")}
	sorted.Membership = append(sample.Membership[:1:1], sorter)
	fitAny(t, spec, &sorted).warning("membership_runaway")

	// The likelihood has no bound where a class takes the rows that lie exactly on a line.
	exact := *sample
	exact.Outcome.Values = slices.Clone(sample.Outcome.Values)
	for row := range 100 {
		exact.Outcome.Values[row] = 3 + exact.Frontier[1].Values[row]
	}
	spec.Kind = "ml-pooled"
	if o := fitAny(t, spec, &exact); o.Converged && o.statistic("loglik") > 500 || !o.Converged && !strings.HasPrefix(o.Warnings[0].Code, "class_") {
		t.Errorf("exact rows give %g with %v", o.statistic("loglik"), o.Warnings)
	}
}

func TestThreadsChangeNoNumberOfClasses(t *testing.T) {
	if testkit.Effort == 1 {
		t.Skip("threads share out only samples of many rows")
	}
	spec := withClasses("ml-panel", 2)
	sample, _ := drawnFrom(t, spec, 5000, false, threeClasses)
	several, err := tryFit(t, spec, sample, 2)
	if one := fit(t, spec, sample); err != nil || !reflect.DeepEqual(one.Covariance, several.Covariance) || !reflect.DeepEqual(one.Efficiency, several.Efficiency) {
		t.Errorf("two threads give other figures, or the error %v", err)
	}
}
