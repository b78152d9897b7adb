//go:build long

package simulate

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/ml"
)

// A target is a mean over 200 replications. Those of kk are the paper's Table I. The
// others are from an independent program, since the papers have no tables or, for xt, an invalid design.
type target struct {
	model, figure   string
	want, tolerance float64
}

var targets = map[string][]target{
	"kk-1": {{"en", "beta[x3]", 0.4980, 0.027}, {"en", "mse_u", 0.1083, 0.004}, {"ex", "beta[x3]", 0.9702, 0.014}},
	"kk-2": {{"ex", "ln_sigma_u2[x3]", 1.9473, 0.035}},
	"kk-3": {
		{"en", "ln_sigma_u2[x3]", 1.3986, 0.027}, {"en", "pearson_reciprocal", 0.9880, 0.0006},
		{"ex", "beta[x2]", 0.9464, 0.014}, {"ex", "pearson_reciprocal", 0.8328, 0.005},
	},
	"xt": {
		{"en", "beta[z1]", 0.495, 0.019}, {"en", "ln_sigma_u2[z2]", 0.501, 0.004}, {"en", "mean_efficiency_jlms", 0.455, 0.010},
		{"ex", "beta[z1]", 0.901, 0.012}, {"ex", "beta[const]", 0.099, 0.040},
	},
	"ktt": {
		{"en", "rho", 0.491, 0.013}, {"en", "beta[qf]", 0.500, 0.005}, {"en", "ln_sigma_u2[qu]", 0.983, 0.043},
		{"ex", "beta[qf]", 0.540, 0.005}, {"ex", "ln_sigma_u2[qu]", 0.813, 0.073},
	},
	"tt": {
		{"gmm", "beta[x]", 0.4987, 0.012}, {"ex", "beta[x]", 0.8651, 0.008},
		{"gmm", "se of beta[x]", 0.0378, 0.0015}, {"two-step", "se of beta[x]", 0.0386, 0.0010},
	},
}

func (want target) check(t *testing.T, got Figure) {
	t.Helper()
	t.Logf("%s %s: %.4f (MC error %.4f, %d fits), target %g within %g", want.model, want.figure, got.Value, got.Error, got.Count, want.want, want.tolerance)
	if !(math.Abs(got.Value-want.want) <= want.tolerance) {
		t.Error("that misses the target")
	}
}

func TestThePapersDesignsMeetTheirTargets(t *testing.T) {
	for name, list := range targets {
		t.Run(name, func(t *testing.T) {
			summary := finish(t, open(t, name, t.TempDir()), runtime.GOMAXPROCS(0))
			for _, m := range summary.Models {
				t.Logf("%s: %d boundary, %d unconverged", m.Name, m.Count(Boundary), m.Count(Unconverged))
				if len(m.Fits) != 200 || m.Count(Failed) > 0 {
					t.Errorf("%s has %d fits, of which %d failed", m.Name, len(m.Fits), m.Count(Failed))
				}
			}
			for _, want := range list {
				m := modelOf(t, summary, want.model)
				if at := slices.IndexFunc(m.Efficiency, func(e EfficiencyFigures) bool { return e.Name == want.figure }); at >= 0 {
					want.check(t, m.Efficiency[at].Mean)
				} else if parameter, isSE := strings.CutPrefix(want.figure, "se of "); isSE {
					want.check(t, parameterOf(t, m, parameter).MeanSE)
				} else {
					want.check(t, parameterOf(t, m, parameter).Mean)
				}
			}
		})
	}
}

// No model gives the uncorrected error of a second step, so the steps are taken by hand.
func TestTheUncorrectedErrorOfTranAndTsionasMeetsItsTarget(t *testing.T) {
	study := open(t, "tt", t.TempDir())
	var errors []float64
	for replication := 1; replication <= 200; replication++ {
		data, err := study.Process.Draw(replication)
		if err != nil {
			t.Fatal(err)
		}
		s, err := prepare.FromTable(data, study.Config.Data, *study.Process.Model)
		if err != nil {
			t.Fatal(err)
		}
		x := s.Endogenous[0].Values
		residuals := s.Exogenous.Times(regress.LeastSquares(x, s.Exogenous.Columns(), nil).Coefficients)
		for row := range residuals {
			residuals[row] = x[row] - residuals[row]
		}
		s.Frontier[1].Endogenous = false
		s.Frontier, s.Endogenous, s.Exogenous = append(s.Frontier, models.Term{Name: "residual", Values: residuals}), nil, nil
		second, err := ml.Pooled(s, ml.Options{})
		if err != nil {
			t.Fatal(err)
		}
		result, err := second.Fit(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		errors = append(errors, result.Estimates[1].SD)
	}
	target{"uncorrected", "se of beta[x]", 0.0276, 0.0005}.check(t, meanOf(errors))
}

func TestTheTestsOfEndogeneityHoldTheirSize(t *testing.T) {
	summary := finish(t, open(t, "kk-1", t.TempDir(), `simulation.truth."eta[x3]"=0`, `simulation.truth."ln_sigma_v2[const]"=-1.203973`,
		"simulation.replications=400"), runtime.GOMAXPROCS(0))
	for _, name := range []string{"endogeneity", "endogeneity_lr"} {
		test := first(t, modelOf(t, summary, "en").Tests, func(f TestFigures) bool { return f.Name == name })
		target{"en", name, 0.05, 4 * math.Sqrt(0.05*0.95/400)}.check(t, test.Rejection)
	}
}
