package models_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/posterior"
)

// reference is a long Stan run. Its README gives the tolerances used below.
type reference struct {
	Parameters map[string]struct{ Mean, SD, MCSE float64 }
	Efficiency struct {
		Mean  float64
		First []float64
	}
}

func load(t *testing.T, problem string, overrides ...string) models.Bayesian {
	t.Helper()
	if data, _, _ := strings.Cut(problem, "-"); strings.HasPrefix(data, "rice") {
		overrides = append(overrides, "data.file="+testkit.Shared(t, "data", data+".csv"))
	}
	study, err := prepare.Load(testkit.Root("bench", "configs", problem+".toml"), overrides, nil)
	if err != nil {
		t.Fatal(err)
	}
	return study.Models[0].Bayesian
}

func fit(t *testing.T, model models.Bayesian, warmup, draws int) *models.Result {
	t.Helper()
	fit, err := posterior.Sample(t.Context(), model, posterior.Settings{Warmup: warmup, Draws: draws, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return fit.Result
}

func agreesWithStan(t *testing.T, problem string, result *models.Result) {
	t.Helper()
	var want reference
	text, err := os.ReadFile(testkit.Root("testdata", "reference", "posterior", problem+".json"))
	if err == nil {
		err = json.Unmarshal(text, &want)
	}
	if err != nil {
		t.Fatal(err)
	}
	found, worst := 0, 0.0
	for _, got := range result.Estimates {
		stan, ok := want.Parameters[got.Parameter]
		if !ok {
			continue
		}
		found++
		z := math.Abs(got.Estimate-stan.Mean) / math.Hypot(got.MCSE, stan.MCSE)
		if worst = max(worst, z); !(z < 4.5 && math.Abs(got.SD/stan.SD-1) < 0.12 && got.ESSBulk > 400) {
			t.Errorf("%s: mean %.5g and sd %.4g at ESS %.0f; Stan has %.5g and %.4g (z = %.1f)", got.Parameter, got.Estimate, got.SD, got.ESSBulk, stan.Mean, stan.SD, z)
		}
	}
	if found != len(want.Parameters) {
		t.Errorf("only %d of Stan's %d parameters are in the result", found, len(want.Parameters))
	}
	efficiency := result.Efficiency[0].Values
	gap := math.Abs(stat.Mean(efficiency, nil) - want.Efficiency.Mean)
	for row, stan := range want.Efficiency.First {
		gap = max(gap, math.Abs(efficiency[row]-stan))
	}
	if !(gap < 0.015) {
		t.Errorf("an efficiency is %.4f from Stan's", gap)
	}
	t.Logf("largest z of a mean %.1f, largest gap in efficiency %.4f", worst, gap)
}

func TestPosteriorsAgreeWithStan(t *testing.T) {
	for problem, draws := range map[string]int{
		"rice-mundlak": 4000, "rice-mundlak-t": 4000, "rice-mundlak-uncorrelated": 4000, "rice-transient": 4000, "rice-transient-uncorrelated": 4000,
		"bench-mundlak": 600, "bench-transient": 600, "bench-full": 1000, "sim-spatial": 1000, "ricefarms-full": 1000,
		"rice-components": 2000, "sim-components": 600,
		"cross-pooled": 1000, "sim-panel": 1000, "rice-panel": 2000,
	} {
		t.Run(problem, func(t *testing.T) {
			if !slices.Contains([]string{"rice-mundlak", "bench-transient", "ricefarms-full", "sim-panel"}, problem) {
				testkit.Slow(t)
			}
			t.Parallel()
			agreesWithStan(t, problem, fit(t, load(t, problem), 1000, draws*testkit.Effort))
		})
	}
}

func TestThePapersSweepAgreesWithStan(t *testing.T) {
	for problem, draws := range map[string]int{"rice-mundlak": 50000, "rice-transient": 50000, "small-mundlak": 8000, "small-transient": 10000} {
		t.Run(problem, func(t *testing.T) {
			if strings.HasPrefix(problem, "rice") {
				testkit.Slow(t)
			}
			t.Parallel()
			agreesWithStan(t, problem, fit(t, load(t, problem, "models.m.sampler=paper"), 2000, draws))
		})
	}
}

// With z in the frontier too, the reverse sign of its slope is a mode of negligible mass.
func TestWarmupLeavesAWorthlessMode(t *testing.T) {
	spec := config.Model{
		Type: "cost", Frontier: "log(cost/fprice) ~ log(output) + log(lprice/fprice) + log(cprice/fprice)", Inefficiency: "~ log(output)",
	}
	sample, err := prepare.Sample(config.Data{File: testkit.Shared(t, "data", "electricity.csv")}, spec)
	if err != nil {
		t.Fatal(err)
	}
	model, err := mundlak.New(sample, models.Options{})
	if err != nil {
		t.Fatal(err)
	}
	fit, err := posterior.Sample(t.Context(), model, posterior.Settings{Chains: 40, Warmup: 50, Draws: 20})
	if err != nil {
		t.Fatal(err)
	}
	for chain, draws := range fit.Draws[1] {
		if elasticity := stat.Mean(draws, nil); elasticity < 0.9 {
			t.Errorf("chain %d has an output elasticity of %.2f, where the main mode's is 1.03", chain+1, elasticity)
		}
	}
}
