package components_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

var referenceCases = []string{
	"components-dairyspain", "components-rice-no-effects", "components-sim", "components-sim-cost-exponential",
	"components-sim-endogenous", "components-sim-het-noise", "true-fixed-rice", "true-fixed-sim-endogenous",
	"true-fixed-utility-cost-exponential", "true-random-rice", "true-random-rice-endogenous",
	"wang-ho-sim-endogenous", "wang-ho-utility-cost",
}

type byRow struct {
	Mean  float64
	First []float64
}

func TestReferences(t *testing.T) {
	for _, name := range referenceCases {
		t.Run(name, func(t *testing.T) {
			if testkit.Effort == 1 && strings.HasPrefix(name, "components-sim-") {
				t.Skip("it takes a CPU-second, so it needs the tag long")
			}
			var want struct {
				Loglik     float64
				Parameters map[string]struct{ Estimate, SE float64 }
				Efficiency *byRow
				Permanent  *byRow `json:"efficiency_permanent"`
				Transient  *byRow `json:"efficiency_transient"`
				Effect     *byRow `json:"firm_effect"`
			}
			must(0, json.Unmarshal(must(os.ReadFile(referencePath(name+".json"))), &want))
			o := fit(t, load(t, name).Estimator)
			near(t, "loglik", o.statistic("loglik"), want.Loglik, 1e-5)
			near(t, "the number of estimates", float64(len(o.Estimates)), float64(len(want.Parameters)), 0)
			for parameter, p := range want.Parameters {
				near(t, parameter, o.estimate(parameter).Estimate, p.Estimate, 1e-3*p.SE)
				near(t, "the error of "+parameter, o.estimate(parameter).SD, p.SE, 1e-3*p.SE)
			}
			for column, rows := range map[string]*byRow{
				"efficiency": want.Efficiency, "efficiency_permanent": want.Permanent, "efficiency_transient": want.Transient, "firm_effect": want.Effect,
			} {
				for row := 0; rows != nil && row < len(rows.First); row++ {
					near(t, "the mean of "+column, stat.Mean(o.column(column), nil), rows.Mean, 1e-5)
					near(t, column, o.column(column)[row], rows.First[row], 1e-5)
				}
			}
		})
	}
}

func BenchmarkReferences(b *testing.B) {
	for _, name := range referenceCases {
		b.Run(name, func(b *testing.B) {
			estimator := load(b, name).Estimator
			for b.Loop() {
				fit(b, estimator)
			}
		})
	}
}

// On these data a variance is 0 at the maximum. On rice, coarse nodes invent a higher one.
func TestAVarianceAtZeroGivesTheNestedModel(t *testing.T) {
	for _, c := range []struct {
		name, code, held string
		whole, nested    []string
		loglik           float64
	}{
		{"components-rice-no-effects", "no_firm_effects", "ln_sigma_firm2[const]", []string{"firm_effects=random"}, nil, -65.26515},
		{"true-fixed-utility-cost-exponential", "no_permanent_inefficiency", "ln_sigma_permanent2[const]",
			[]string{"firm_effects=random", "distribution=half-normal", "transient=~ 1"},
			[]string{"firm_effects=random", "distribution=half-normal", "transient=~ 1", "permanent=none"}, 673.8762},
	} {
		t.Run(c.code, func(t *testing.T) {
			whole, nested := fit(t, load(t, c.name, c.whole...).Estimator), fit(t, load(t, c.name, c.nested...).Estimator)
			near(t, "loglik", whole.statistic("loglik"), c.loglik, 1e-4)
			if !slices.Contains(codes(whole.Warnings), c.code) || !math.IsNaN(whole.estimate(c.held).SD) {
				t.Errorf("the boundary is not named: %v, %v", whole.Warnings, whole.estimate(c.held))
			}
			near(t, "the p of "+c.code, whole.test(c.code).P, 1, 0)
			for _, want := range nested.Estimates {
				near(t, want.Parameter, whole.estimate(want.Parameter).Estimate, want.Estimate, 1e-3*want.SD)
				near(t, "the error of "+want.Parameter, whole.estimate(want.Parameter).SD, want.SD, 1e-3*want.SD)
			}
			for row, want := range nested.column("efficiency") {
				near(t, "an efficiency", whole.column("efficiency")[row], want, 1e-6)
			}
		})
	}
}
