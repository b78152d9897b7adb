package spatial_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/spatial"
)

// The fit that ignores endogeneity obeys nonnegative_rho on its own account, whichever side of 0 the model's rho is on.
func TestTheNaiveFitHasTheSameBound(t *testing.T) {
	data, spec := simulated()
	sample, _, _ := build(t, data, spec)
	weights := mustWeights(t, *spec.Neighbours, sample)
	fit := func(sample *models.Sample, options spatial.Options) *models.Result {
		options.Neighbours = (*spatial.Neighbours)(spec.Neighbours)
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
	// Taking rho W y out of y moves both estimates of rho, so one midway between them parts their signs.
	free, given := fit(sample, spatial.Options{}), sample.Outcome.Values
	own, naive := estimate(t, free, "rho").Estimate, cell(t, free, "naive", "rho", "estimate")
	for _, removed := range []float64{(own + naive) / 2, 0.6} {
		t.Run(fmt.Sprint(removed), func(t *testing.T) {
			sample.Outcome.Values = floats.AddScaledTo(make([]float64, len(given)), given, -removed, weights.Lag(given))
			exogenous := *sample
			exogenous.Endogenous, exogenous.Exogenous = nil, nil
			got, want := fit(sample, spatial.Options{NonnegativeRho: true}), fit(&exogenous, spatial.Options{NonnegativeRho: true})
			if isParted := (estimate(t, got, "rho").Estimate == 0) != (estimate(t, want, "rho").Estimate == 0); isParted != (removed < 0.6) {
				t.Fatalf("rho is %v, and %v in the naive fit", estimate(t, got, "rho").Estimate, estimate(t, want, "rho").Estimate)
			}
			for _, e := range want.Estimates {
				near(t, e.Parameter, cell(t, got, "naive", e.Parameter, "estimate"), e.Estimate, 1e-9)
			}
			near(t, "naive efficiency", column(t, got.Efficiency, "efficiency_naive")[5], column(t, want.Efficiency, "efficiency")[5], 1e-9)

			plain := fit(sample, spatial.Options{NoOutcomeLag: true})
			reduced := statistic(t, plain, "loglik_naive") - statistic(t, fit(&exogenous, spatial.Options{NoOutcomeLag: true}), "loglik")
			ratio := 2 * (statistic(t, got, "loglik") - statistic(t, want, "loglik") - reduced)
			near(t, "likelihood ratio", test(t, got, "endogeneity_lr").Statistic, ratio, 1e-6)
			near(t, "gap in aic", statistic(t, got, "aic_naive")-statistic(t, got, "aic"), ratio-2*2, 1e-6)
			near(t, "gap in bic", statistic(t, got, "bic_naive")-statistic(t, got, "bic"), ratio-2*math.Log(800), 1e-6)
		})
	}
}
