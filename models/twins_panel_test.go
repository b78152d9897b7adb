//go:build long

package models_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
)

func TestTwinsByQuadratureAgreeOnLargeSamples(t *testing.T) {
	truth := map[string]float64{
		"beta[const]": 1, "beta[x]": 0.5, "gamma[const]": -1.4, "gamma[z]": 0.3, "noise_precision": 100, "lambda": 0.5, "delta": 6,
		"noise_df": 4, "ln_sigma_u2[const]": -2.5, "ln_sigma_u2[z]": 0.5, "ln_sigma_v2[const]": -4.5, "shape": 0.8,
	}
	specs := []config.Model{
		{Kind: "mundlak", Likelihood: config.Likelihood{NoiseDistribution: "student-t"}},
		{Kind: "panel", Likelihood: config.Likelihood{Distribution: "gamma"}},
	}
	for _, o := range modeltest.Transforms() {
		specs = append(specs, config.Model{Kind: "mundlak", Transform: o.Transform, Power: o.Power}, config.Model{Kind: "transient", Transform: o.Transform, Power: o.Power})
	}
	for _, spec := range specs {
		t.Run(spec.Kind+" "+spec.Transform+spec.Distribution+spec.NoiseDistribution, func(t *testing.T) {
			check := func(err error) {
				if t.Helper(); err != nil {
					t.Fatal(err)
				}
			}
			bayesian, _ := kinds.Find(spec.Kind)
			twin, _ := kinds.Find(bayesian.Twin)
			model, err := twin.Build(spec, modeltest.Panel(slices.Repeat([]int{5}, 800)...))
			check(err)
			var parameters []float64
			for _, name := range model.Layout().Names() {
				parameters = append(parameters, truth[name])
			}
			var sample *models.Sample
			sample, _, err = model.Simulate(parameters, rand.New(rand.NewPCG(1, 2)))
			check(err)
			estimator, err := twin.Estimator(spec, sample)
			check(err)
			maximum, err := estimator.Fit(t.Context(), 1)
			check(err)
			sampled, err := bayesian.Bayesian(spec, sample)
			check(err)
			posterior, shift, ratio := fit(t, sampled, 200, 200), 0.0, 0.0
			for j, e := range maximum.Estimates {
				shift = max(shift, math.Abs(posterior.Estimates[j].Estimate-e.Estimate)/e.SD)
				ratio = max(ratio, math.Abs(math.Log(posterior.Estimates[j].SD/e.SD)))
			}
			gap := floats.Distance(posterior.Efficiency[0].Values, maximum.Efficiency[0].Values, 1) / float64(sample.Rows())
			t.Logf("means differ by up to %.2f errors, log sds by %.2f, and efficiencies on average by %.4f", shift, ratio, gap)
			if !(shift < 0.5 && ratio < 0.25 && gap < 0.01) {
				t.Error("the twins disagree")
			}
		})
	}
}
