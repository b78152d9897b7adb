package ml_test

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

// A reference is a file of testdata/reference/ml or endogenous, whose READMEs give the fields and tolerances.
type reference struct {
	Data, Type, Estimator, Distribution, Frontier, ID, Time string
	Inefficiency                                            string `json:"inefficiency_variance"`
	InefficiencyMean                                        string `json:"inefficiency_mean"`
	Noise                                                   string `json:"noise_variance"`
	Endogenous, Instruments                                 []string
	TimeDecay                                               bool `json:"time_decay"`

	Loglik         float64
	LoglikFrontier float64 `json:"loglik_frontier"`
	Coefficients   []coefficient
	Derived        []coefficient
	Endogeneity    *struct {
		Chi2, DF float64
		P        float64 `json:"p_value"`
	} `json:"endogeneity_test"`

	Efficiency *byRow
	JLMS       *byRow                    `json:"efficiency_jlms"`
	Lower      *byRow                    `json:"efficiency_lower"`
	Upper      *byRow                    `json:"efficiency_upper"`
	Reciprocal *byRow                    `json:"efficiency_reciprocal"`
	Marginal   struct{ Effects []byRow } `json:"marginal_effects"`
}

type coefficient struct {
	Block, Term  string
	Estimate, SE float64
	Robust       float64 `json:"se_robust"`
	ByRow        float64 `json:"se_by_row"`
	Cluster      float64 `json:"se_cluster"`
	MurphyTopel  float64 `json:"se_murphy_topel_hessian"`
}

type byRow struct {
	Term  string
	Mean  float64
	First []float64
}

func (c coefficient) parameter() string {
	term := strings.ReplaceAll(strings.Replace(c.Term, "(Intercept)", models.Const, 1), " ", "")
	if variable, found := strings.CutPrefix(c.Block, "reduced_form["); found {
		return "pi[" + strings.TrimSuffix(variable, "]") + ":" + term + "]"
	}
	switch {
	case c.Term == "eta":
		return "time_decay"
	case c.Block == "omega":
		a, b, _ := strings.Cut(term[len("cov("):len(term)-1], ",")
		return "cov[" + a + ":" + cmp.Or(b, a) + "]"
	}
	return cmp.Or(map[string]string{"frontier": "beta", "ln_sigma_w2": "ln_sigma_v2"}[c.Block], c.Block) + "[" + term + "]"
}

func readReference(t testing.TB, name string) (r reference, data config.Data, spec config.Model) {
	t.Helper()
	text, err := os.ReadFile(testkit.Root("testdata", "reference", name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &r); err != nil {
		t.Fatal(err)
	}
	data = config.Data{File: testkit.Root("testdata", r.Data), ID: r.ID, Time: r.Time}
	if !strings.HasPrefix(r.Data, "data/sim-") {
		data.File = testkit.Shared(t, r.Data)
	}
	spec = config.Model{
		Kind: "ml-" + r.Estimator, Type: r.Type, Frontier: r.Frontier, Inefficiency: r.Inefficiency, Noise: r.Noise,
		InefficiencyMean: r.InefficiencyMean, Endogenous: r.Endogenous, Instruments: r.Instruments,
		Likelihood: config.Likelihood{Distribution: r.Distribution, TimeDecay: r.TimeDecay},
	}
	switch r.Estimator {
	case "gmm":
		spec.Kind = "gmm"
	case "pooled-two-step":
		spec.Kind, spec.Method = "ml-pooled", "two-step"
	}
	return r, data, spec
}

func TestReferences(t *testing.T) {
	for folder, loglikTolerance := range map[string]float64{"ml": 1e-5, "endogenous": 1e-6} {
		paths, _ := filepath.Glob(testkit.Root("testdata", "reference", folder, "*.json"))
		paths = slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(filepath.Base(path), "spatial") })
		if len(paths) < 16 {
			t.Fatalf("only %d references in %s", len(paths), folder)
		}
		for _, path := range paths {
			name := folder + "/" + strings.TrimSuffix(filepath.Base(path), ".json")
			t.Run(name, func(t *testing.T) {
				r, data, spec := readReference(t, name)
				o := fit(t, spec, load(t, data, spec))
				near(t, "loglik", o.statistic("loglik"), r.Loglik, loglikTolerance)
				near(t, "loglik_frontier", o.statistic("loglik_frontier"), cmp.Or(r.LoglikFrontier, r.Loglik), loglikTolerance)
				r.checkEstimates(t, o)
				r.checkRows(t, o)
				r.checkOtherErrors(t, data, spec)
				// This frontier has no trend. With one, time_decay goes from 0.033 to -0.012.
				if name == "ml/dairynorway-panel-bc92-halfnormal-unbalanced" {
					o.warning("decay_as_trend")
					o.Warnings = o.Warnings[1:]
				}
				wantNoDoubts(t, name, o)
			})
		}
	}
}

func (r reference) checkEstimates(t *testing.T, o outcome) {
	if len(o.Estimates) != len(r.Coefficients) {
		t.Errorf("%d estimates, want %d", len(o.Estimates), len(r.Coefficients))
	}
	for _, c := range r.Coefficients {
		got := o.estimate(c.parameter())
		near(t, got.Parameter, got.Estimate, c.Estimate, 1e-3*c.SE)
		near(t, "the error of "+got.Parameter, got.SD, c.SE, 1e-3*c.SE)
	}
	for _, c := range r.Derived {
		estimate, sd := o.line("variances", c.Term)
		near(t, c.Term, estimate, c.Estimate, 1e-3*c.SE)
		near(t, "the error of "+c.Term, sd, c.SE, 1e-3*c.SE)
	}
	if want := r.Endogeneity; want != nil {
		got := o.test("endogeneity")
		near(t, "chi2", got.Statistic, want.Chi2, 1e-3*want.Chi2)
		near(t, "df", got.DF[0], want.DF, 0)
		near(t, "p", got.P, want.P, 1e-3*want.P)
	}
}

func (r reference) checkRows(t *testing.T, o outcome) {
	columns := map[string]*byRow{
		"efficiency": r.Efficiency, "efficiency_jlms": r.JLMS, "lower": r.Lower, "upper": r.Upper, "efficiency_reciprocal": r.Reciprocal,
	}
	for _, effect := range r.Marginal.Effects {
		columns["marginal_effect["+effect.Term+"]"] = &effect
		mean, _ := o.line("marginal_effects", effect.Term)
		near(t, "the mean effect of "+effect.Term, mean, effect.Mean, 1e-5)
	}
	for name, want := range columns {
		if want == nil {
			continue
		}
		near(t, "the mean of "+name, stat.Mean(o.column(name), nil), want.Mean, 1e-5)
		for row, value := range want.First {
			near(t, name, o.column(name)[row], value, 1e-5)
		}
	}
}

func (r reference) checkOtherErrors(t *testing.T, data config.Data, spec config.Model) {
	for se, of := range map[string]func(coefficient) float64{
		"robust":               func(c coefficient) float64 { return cmp.Or(c.Robust, c.ByRow) },
		"cluster":              func(c coefficient) float64 { return c.Cluster },
		"murphy-topel-hessian": func(c coefficient) float64 { return c.MurphyTopel },
	} {
		if of(r.Coefficients[0]) == 0 {
			continue
		}
		spec := spec
		if spec.SE = se; se == "cluster" {
			spec.Cluster = "FMERCODE"
		}
		o := fit(t, spec, load(t, data, spec))
		for _, c := range r.Coefficients {
			near(t, se+" error of "+c.parameter(), o.estimate(c.parameter()).SD, of(c), 1e-3*of(c))
		}
	}
}

// wantNoDoubts allows one warning: the rice farms' prices disagree where NPK alone is endogenous.
func wantNoDoubts(t *testing.T, name string, o outcome) {
	t.Helper()
	var got, want []string
	for _, warning := range o.Warnings {
		got = append(got, warning.Code)
	}
	if strings.HasSuffix(name, "-rice-npk") {
		want = []string{"spare_instruments"}
	}
	if !slices.Equal(got, want) {
		t.Errorf("warnings: %v", o.Warnings)
	}
}
