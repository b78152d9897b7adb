package spatial_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/spatial"
)

// shuffled copies a CSV file with its rows, and perhaps all columns but the
// first, in another order. Row i of the copy is row order[i] of the original.
func shuffled(t *testing.T, path string, columnsToo bool) (copied string, order []int) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Fields(string(text))
	order = rand.New(rand.NewPCG(1, 1)).Perm(len(lines) - 1)
	result := []string{lines[0]}
	for _, i := range order {
		result = append(result, lines[i+1])
	}
	for i := 0; columnsToo && i < len(result); i++ {
		cells := strings.Split(result[i], ",")
		slices.Reverse(cells[1:])
		result[i] = strings.Join(cells, ",")
	}
	copied = filepath.Join(t.TempDir(), filepath.Base(path))
	if err := os.WriteFile(copied, []byte(strings.Join(result, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return copied, order
}

func TestOrderAndThreadsChangeNothing(t *testing.T) {
	data, spec := simulated()
	_, want := converged(t, data, spec)
	spec.Neighbours.File, _ = shuffled(t, spec.Neighbours.File, true)
	_, got := fitted(t, data, spec, 3)
	if difference := cmp.Diff(want, got, cmpopts.EquateNaNs()); difference != "" {
		t.Errorf("with the weights shuffled, on three threads:\n%s", difference)
	}

	// The order of a sum shows in its last digits.
	var order []int
	data.File, order = shuffled(t, data.File, false)
	_, got = converged(t, data, spec)
	for j, c := range got.Efficiency {
		got.Efficiency[j].Values = make([]float64, len(order))
		for i, row := range order {
			got.Efficiency[j].Values[row] = c.Values[i]
		}
	}
	if difference := cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.EquateApprox(1e-8, 1e-10), cmpopts.IgnoreFields(models.Findings{}, "Notes")); difference != "" {
		t.Errorf("with the data shuffled too:\n%s", difference)
	}
}

func TestTheFourVariants(t *testing.T) {
	data, spec := simulated()
	_, full := converged(t, data, spec)
	near(t, "Wald", test(t, full, "rho").Statistic, math.Pow(estimate(t, full, "rho").Z, 2), 1e-9)
	wantNote(t, full, "descriptive")
	own := slices.Sorted(slices.Values(column(t, full.Efficiency, "efficiency_total")))
	for _, label := range []string{"spatial exogenous", "non-spatial endogenous", "non-spatial exogenous"} {
		variant, lag, predictor := spec, strings.HasPrefix(label, "spatial"), "efficiency_jlms"
		if variant.LagOutcome = &lag; lag {
			predictor = "efficiency_total"
		}
		if strings.HasSuffix(label, "exogenous") {
			variant.Endogenous, variant.Instruments = nil, nil
		}
		_, result := converged(t, data, variant)
		other := slices.Sorted(slices.Values(column(t, result.Efficiency, predictor)))
		near(t, label, cell(t, full, "spatial_variants", label, "mean"), stat.Mean(other, nil), 1e-10)
		distance := 0.0
		for _, x := range slices.Concat(own, other) {
			distance = max(distance, math.Abs(stat.CDF(x, stat.Empirical, own, nil)-stat.CDF(x, stat.Empirical, other, nil)))
		}
		near(t, label, cell(t, full, "spatial_variants", label, "ks_distance"), distance, 1e-12)
		if label == "non-spatial endogenous" {
			near(t, "likelihood ratio", test(t, full, "rho_lr").Statistic, 2*(statistic(t, full, "loglik")-statistic(t, result, "loglik")), 1e-8)
		}
		wantNote(t, result, "Normalisation: ")
	}
	for x, want := range map[float64]float64{0.1: 1, 0.5: 0.963945, 1.3581: 0.05, 1.62762: 0.01} {
		near(t, "Kolmogorov's distribution", spatial.KolmogorovSurvival(x), want, 1e-6)
	}
}

// withRho returns a model of the simulated firms' outcome under another rho.
func withRho(t *testing.T, rho float64, n config.Neighbours, options spatial.Options) *models.Result {
	data, spec := simulated()
	sample, _, _ := build(t, data, spec)
	truth := mustWeights(t, *spec.Neighbours, sample)
	floats.AddScaled(sample.Outcome.Values, -0.4, truth.Lag(sample.Outcome.Values))
	var err error
	if sample.Outcome.Values, err = mustWeights(t, n, sample).Solve(rho, sample.Outcome.Values); err != nil {
		t.Fatal(err)
	}
	options.Neighbours = (*spatial.Neighbours)(&n)
	model, err := spatial.New(sample, options)
	if err != nil {
		t.Fatal(err)
	}
	result, err := model.Fit(t.Context(), 1)
	if err != nil || !result.Converged {
		t.Fatal(err, result.Warnings)
	}
	return result
}

func TestRhoRangesOverAllThatTheMatrixAllows(t *testing.T) {
	_, spec := simulated()
	for _, rho := range []float64{-1.3, 0.995} {
		got := estimate(t, withRho(t, rho, *spec.Neighbours, spatial.Options{}), "rho")
		near(t, "rho", got.Estimate, rho, 4*got.SD)
		near(t, "sd of rho", got.SD, 0, 0.04)
	}
}

func TestRhoHeldAtZero(t *testing.T) {
	_, spec := simulated()
	held := withRho(t, -0.3, *spec.Neighbours, spatial.Options{NonnegativeRho: true, Restrictions: []string{"beta[x1] + rho = 0.5"}})
	plain := withRho(t, -0.3, *spec.Neighbours, spatial.Options{NoOutcomeLag: true, Restrictions: []string{"beta[x1] = 0.5"}})
	if rho := estimate(t, held, "rho"); rho.Estimate != 0 || !math.IsNaN(rho.SD) || !strings.Contains(warning(t, held, "rho_at_zero"), "-0.") {
		t.Errorf("rho is %+v", rho)
	}
	for i, e := range held.Estimates {
		if e.Parameter != "rho" {
			near(t, e.Parameter, e.Estimate, estimate(t, plain, e.Parameter).Estimate, 0)
			near(t, "sd of "+e.Parameter, math.Sqrt(held.Covariance[i][i]), estimate(t, plain, e.Parameter).SD, 0)
		}
	}
	near(t, "restriction", test(t, held, "restriction[1]").Statistic, test(t, plain, "restriction[1]").Statistic, 1e-9)
	near(t, "p of rho", test(t, held, "rho_lr").P, 1, 0)
	near(t, "indirect effect", cell(t, held, "spatial_effects", "indirect[x1]", "estimate"), 0, 1e-14)
	near(t, "indirect efficiency", cell(t, held, "spatial_efficiency", "efficiency_indirect", "max"), 1, 1e-14)

	free, bounded := withRho(t, 0.1, *spec.Neighbours, spatial.Options{}), withRho(t, 0.1, *spec.Neighbours, spatial.Options{NonnegativeRho: true})
	near(t, "rho inside its bounds", estimate(t, bounded, "rho").Estimate, estimate(t, free, "rho").Estimate, 0)
	near(t, "one-sided p", test(t, bounded, "rho_lr").P, test(t, free, "rho_lr").P/2, 0)
}

func TestAnIterationLimitIsNotConvergence(t *testing.T) {
	data, spec := simulated()
	spec.MaxIterations = 1
	_, result := fitted(t, data, spec, 1)
	if warning(t, result, "iteration_limit"); result.Converged || !math.IsNaN(cell(t, result, "spatial_effects", "total[x1]", "sd")) {
		t.Error("it has standard errors, or is marked as converged")
	}
}

func TestLostAccuracyIsNotConvergence(t *testing.T) {
	if !spatial.Verify(125_000, 4e-7).Converged {
		t.Error("the usual error of a large sample, at rho = 0, fails the fit")
	}
	result := spatial.Verify(800, 1e-4)
	if warning(t, result, "spatial_accuracy"); result.Converged {
		t.Error("it is marked as converged")
	}
}

func TestACancelledFitSaysSo(t *testing.T) {
	data, spec := simulated()
	_, estimator, _ := build(t, data, spec)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := estimator.Fit(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	no := false
	for phrase, change := range map[string]func(*config.Model){
		"neighbours: is missing":       func(m *config.Model) { m.Neighbours = nil },
		`lag_regressors: "z1" is not`:  func(m *config.Model) { m.LagRegressors = []string{"z1"} },
		"listed twice":                 func(m *config.Model) { m.LagRegressors = []string{"x1", "x1"} },
		"W(time)":                      func(m *config.Model) { m.Frontier, m.LagRegressors = "y ~ x1 + x2 + time", []string{"time"} },
		"nonnegative_rho: there is no": func(m *config.Model) { m.LagOutcome, m.NonnegativeRho = &no, true },
		"cannot be weighted":           func(m *config.Model) { m.Weights = "time" },
		"follows exactly from its spatial lag": func(m *config.Model) {
			m.Frontier, m.Neighbours = "y ~ x1 + x2 + factor(time)", &config.Neighbours{Latitude: "lat", Longitude: "lon", Kernel: "uniform"}
		},
		"distribution: ": func(m *config.Model) { m.Distribution = "gamma" },
	} {
		data, spec := simulated()
		change(&spec)
		if _, _, err := build(t, data, spec); !problem.IsInput(err) || !strings.Contains(fmt.Sprint(err), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
	}
}
