package ml_test

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
)

// With u uncorrelated with every other error, ml-full is ml-pooled in other
// parameters, and the references for that were made with no quadrature.
func TestFullReproducesThePooledReferences(t *testing.T) {
	testkit.Slow(t)
	for _, name := range []string{
		"endogenous/pooled-sim", "endogenous/pooled-sim-cost", "endogenous/pooled-rice-npk", "endogenous/pooled-rice-labor-npk",
		"ml/rice-pooled-halfnormal", "ml/rice-pooled-exponential", "ml/rice-pooled-halfnormal-hetu-robust",
		"ml/electricity-cost-exponential", "ml/front41-pooled-halfnormal",
	} {
		t.Run(name, func(t *testing.T) {
			r, data, spec := readReference(t, name)
			spec.Kind, spec.Transform, spec.Uncorrelated = "ml-full", cmp.Or(spec.Distribution, "half-normal"), []string{"noise:u", "u:endogenous"}
			o := fit(t, spec, load(t, data, spec))
			near(t, "loglik", o.statistic("loglik"), r.Loglik, 1e-5)
			near(t, "loglik_frontier", o.statistic("loglik_frontier"), cmp.Or(r.LoglikFrontier, r.Loglik), 1e-5)
			r.checkRows(t, o)
			r.checkAsFull(t, o, func(c coefficient) float64 { return c.SE })
			wantNoDoubts(t, name, o)
			if r.Coefficients[0].Robust != 0 {
				spec.SE = "robust"
				r.checkAsFull(t, fit(t, spec, load(t, data, spec)), func(c coefficient) float64 { return c.Robust })
			}
			if r.Coefficients[0].Cluster != 0 {
				spec.SE, spec.Cluster = "cluster", "FMERCODE"
				r.checkAsFull(t, fit(t, spec, load(t, data, spec)), func(c coefficient) float64 { return c.Cluster })
			}
		})
	}
}

// checkAsFull compares every estimate, and the errors of those that the two models share.
func (r reference) checkAsFull(t *testing.T, o outcome, errorOf func(coefficient) float64) {
	etas := map[string]float64{}
	for _, c := range r.Coefficients {
		if c.Block == "eta" {
			etas[c.Term] = c.Estimate
		}
	}
	// The noise's covariance with a reduced form's error is eta times theirs.
	explained := 0.0
	for a, eta := range etas {
		want := 0.0
		for _, c := range r.Coefficients {
			for b, other := range etas {
				if name := c.parameter(); name == "cov["+a+":"+b+"]" || name == "cov["+b+":"+a+"]" {
					want += c.Estimate * other
				}
			}
		}
		got := o.estimate("cov[noise:" + a + "]")
		near(t, got.Parameter, got.Estimate, want, 1e-3*got.SD)
		explained += eta * got.Estimate
	}
	for _, c := range r.Coefficients {
		name, factor := c.parameter(), 1.0
		switch family, term, _ := strings.Cut(name, "["); family {
		case "eta":
			continue
		case "ln_sigma_v2":
			near(t, name, math.Log(o.estimate("cov[noise:noise]").Estimate-explained), c.Estimate, 1e-3*c.SE)
			continue
		case "ln_sigma_u2":
			name, factor = "gamma["+term, 2
		}
		near(t, name, factor*o.estimate(name).Estimate, c.Estimate, 1e-3*c.SE)
		near(t, "the error of "+name, factor*o.estimate(name).SD, errorOf(c), 1e-3*errorOf(c))
	}
}

func TestFullIsNearThePosteriorMean(t *testing.T) {
	testkit.Slow(t)
	var stan struct {
		Parameters map[string]struct{ Mean, SD float64 }
		Efficiency byRow
	}
	text, err := os.ReadFile(testkit.Root("testdata", "reference", "posterior", "bench-full.json"))
	if err == nil {
		err = json.Unmarshal(text, &stan)
	}
	if err != nil || len(stan.Parameters) < 29 {
		t.Fatalf("%d parameters: %v", len(stan.Parameters), err)
	}
	spec := config.Model{
		Kind: "ml-full", Frontier: "y ~ x1 + x2 + x3", Inefficiency: "~ x1 + z", Endogenous: []string{"x1", "x2"}, Instruments: []string{"w1", "w2", "w3"},
	}
	o := fit(t, spec, load(t, config.Data{File: testkit.Root("testdata", "data", "bench-full.csv")}, spec))
	worst, where := 0.0, ""
	for name, want := range stan.Parameters {
		got := o.estimate(name)
		// The data say little about cov[noise:u], so there the prior moves the mean by most of an sd.
		near(t, name, got.Estimate, want.Mean, want.SD)
		near(t, "the error of "+name, got.SD, want.SD, 0.25*want.SD)
		if gap := math.Abs(got.Estimate-want.Mean) / want.SD; gap > worst {
			worst, where = gap, name
		}
	}
	for row, want := range stan.Efficiency.First {
		near(t, "efficiency", o.column("efficiency")[row], want, o.column("sd")[row]/2)
	}
	t.Logf("the largest gap is %.2f posterior sds, in %s", worst, where)
}
