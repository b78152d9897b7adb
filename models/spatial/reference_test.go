package spatial_test

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/spatial"
)

type reference struct {
	Data, Weights, Type, Frontier, ID, Time string
	Inefficiency                            string `json:"inefficiency_variance"`
	Endogenous, Instruments                 []string
	Recipe                                  *struct {
		Latitude, Longitude, Kernel, Normalisation string
		Cutoff                                     float64 `json:"cutoff_km"`
	} `json:"weights_from_coordinates"`

	Loglik         float64
	LoglikFrontier float64 `json:"loglik_frontier"`
	LogJacobian    float64 `json:"log_jacobian"`
	Coefficients   []coefficient
	Endogeneity    *struct{ Chi2 float64 } `json:"endogeneity_test"`
	Effects        []struct {
		Term, Effect string
		Estimate, SE float64
	} `json:"marginal_effects"`

	LogDeterminant struct {
		Values []struct {
			Rho        float64
			AllPeriods float64 `json:"all_periods"`
		}
	} `json:"log_determinant"`
	Bounds  struct{ Lower, Upper float64 } `json:"rho_bounds"`
	Impacts struct {
		Values []struct {
			Term                    string
			Direct, Indirect, Total float64
		}
	}

	fields map[string]json.RawMessage
}

type coefficient struct {
	Block, Term  string
	Estimate, SE float64
}

// name is the parameter as bsfa calls it.
func (c coefficient) name() string {
	term := strings.Replace(c.Term, "(Intercept)", models.Const, 1)
	if variable, isReduced := strings.CutPrefix(c.Block, "reduced_form["); isReduced {
		return "pi[" + strings.TrimSuffix(variable, "]") + ":" + term + "]"
	}
	switch c.Block {
	case "rho":
		return "rho"
	case "omega":
		first, second, _ := strings.Cut(term[4:len(term)-1], ",")
		return "cov[" + first + ":" + cmp.Or(second, first) + "]"
	}
	return strings.NewReplacer("frontier", "beta", "sigma_w2", "sigma_v2").Replace(c.Block) + "[" + term + "]"
}

func readReference(t *testing.T, path string) (r reference, data config.Data, spec config.Model) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := cmp.Or(json.Unmarshal(text, &r), json.Unmarshal(text, &r.fields)); err != nil {
		t.Fatal(err)
	}
	locate := func(name string) string {
		if strings.HasPrefix(name, "data/sim-") {
			return testkit.Root("testdata", name)
		}
		return testkit.Shared(t, name)
	}
	spec = config.Model{Type: r.Type, Frontier: r.Frontier, Inefficiency: r.Inefficiency, Endogenous: r.Endogenous, Instruments: r.Instruments}
	if c := r.Recipe; c != nil {
		spec.Neighbours = &config.Neighbours{Latitude: c.Latitude, Longitude: c.Longitude, Kernel: c.Kernel, Normalise: c.Normalisation, Cutoff: c.Cutoff}
	} else {
		spec.Neighbours = &config.Neighbours{File: locate(r.Weights), Normalise: "none"}
	}
	return r, config.Data{File: locate(r.Data), ID: r.ID, Time: r.Time}, spec
}

func eachReference(t *testing.T, pattern string, count int, check func(*testing.T, reference, config.Data, config.Model)) {
	paths, err := filepath.Glob(testkit.Root("testdata", "reference", pattern))
	if err != nil || len(paths) != count {
		t.Fatalf("found %d references, want %d: %v", len(paths), count, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			r, data, spec := readReference(t, path)
			check(t, r, data, spec)
		})
	}
}

// The tolerances are those of the references' README.
func TestReferenceFits(t *testing.T) {
	eachReference(t, "endogenous/spatial-*.json", 8, func(t *testing.T, r reference, data config.Data, spec config.Model) {
		_, result := converged(t, data, spec)
		near(t, "loglik", statistic(t, result, "loglik"), r.Loglik, 1e-6)
		near(t, "loglik_frontier", statistic(t, result, "loglik_frontier"), r.LoglikFrontier, 1e-6)
		near(t, "log_jacobian", statistic(t, result, "log_jacobian"), r.LogJacobian, 1e-6)
		if len(result.Estimates) != len(r.Coefficients) {
			t.Errorf("%d parameters, want %d", len(result.Estimates), len(r.Coefficients))
		}
		for _, c := range r.Coefficients {
			got := estimate(t, result, c.name())
			near(t, c.name(), got.Estimate, c.Estimate, 1e-3*c.SE)
			near(t, "sd of "+c.name(), got.SD, c.SE, 1e-3*c.SE)
		}
		if r.Endogeneity != nil {
			near(t, "chi2", test(t, result, "endogeneity").Statistic, r.Endogeneity.Chi2, 1e-3*r.Endogeneity.Chi2)
		}
		for _, e := range r.Effects {
			label := e.Effect + "[" + e.Term + "]"
			near(t, label, cell(t, result, "spatial_effects", label, "estimate"), e.Estimate, 1e-3*e.SE)
			near(t, "sd of "+label, cell(t, result, "spatial_effects", label, "sd"), e.SE, 1e-3*e.SE)
		}
		checkEfficiencies(t, r, result)
		wantNote(t, result, "Normalisation: "+spec.Neighbours.Normalise)
	})
}

func checkEfficiencies(t *testing.T, r reference, result *models.Result) {
	for field, text := range r.fields {
		if !strings.HasPrefix(field, "efficiency") && field != "share_direct" {
			continue
		}
		var want struct {
			Mean  float64
			First []float64
		}
		if err := json.Unmarshal(text, &want); err != nil {
			t.Fatal(err)
		}
		got := column(t, result.Efficiency, strings.NewReplacer("efficiency_lower", "lower", "efficiency_upper", "upper").Replace(field))
		near(t, "mean "+field, stat.Mean(got, nil), want.Mean, 1e-5)
		for i, value := range want.First {
			near(t, field, got[i], value, 1e-5)
		}
	}
	near(t, "printed mean", cell(t, result, "spatial_efficiency", "efficiency_total", "mean"), stat.Mean(column(t, result.Efficiency, "efficiency_total"), nil), 0)
}

// These fits of spatialreg have no inefficiency, so the effects are taken at its estimates.
func TestDeterminantsAndImpactsOfSpatialreg(t *testing.T) {
	eachReference(t, "ml/produc-spatial-lag*.json", 2, func(t *testing.T, r reference, data config.Data, spec config.Model) {
		sample, estimator, err := build(t, data, spec)
		if err != nil {
			t.Fatal(err)
		}
		w := mustWeights(t, *spec.Neighbours, sample)
		near(t, "lower bound", w.Lower, r.Bounds.Lower, 1e-9)
		near(t, "upper bound", w.Upper, r.Bounds.Upper, 1e-9)
		for _, v := range r.LogDeterminant.Values {
			value, _, _ := w.Curve(t.Context(), 1).At(v.Rho)
			near(t, "log determinant", value, v.AllPeriods, 1e-7)
		}

		var estimates []models.Estimate
		for _, c := range r.Coefficients {
			estimates = append(estimates, models.Estimate{Parameter: c.name(), Estimate: c.Estimate})
		}
		result, err := estimator.(*spatial.Model).EffectsAt(t.Context(), estimates)
		if err != nil || !result.Converged || len(r.Impacts.Values) == 0 {
			t.Fatal(err, result.Warnings)
		}
		for _, v := range r.Impacts.Values {
			for effect, want := range map[string]float64{"direct": v.Direct, "indirect": v.Indirect, "total": v.Total} {
				label := effect + "[" + v.Term + "]"
				near(t, label, cell(t, result, "spatial_effects", label, "estimate"), want, 1e-9)
			}
		}
	})
}
