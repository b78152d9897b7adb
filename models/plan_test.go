package models_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// planAfter describes what a warm-up of 1,000 sweeps has chosen after so many.
func planAfter(t *testing.T, model models.Bayesian, seed int64, sweeps int) string {
	t.Helper()
	chain, err := model.NewChain(sampler.Start{Stream: sampler.Stream{Seed: seed}, Warmup: 1000, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer chain.Close()
	for range sweeps {
		chain.Sweep()
	}
	return chain.(interface{ Describe() string }).Describe()
}

// expectFewSteps warms up a model of the ordinary studies, on its real data, for so many sweeps.
func expectFewSteps(t *testing.T, name, model string, sweeps int) {
	t.Helper()
	data := "data.file=" + testkit.Shared(t, "data", name+".csv")
	study, err := prepare.Load(testkit.Root("bench", "suite", "studies", name+".toml"), []string{data}, []string{model})
	if err != nil {
		t.Fatal(err)
	}
	var steps float64
	plan := planAfter(t, study.Models[0].Bayesian, 1, sweeps)
	if _, err := fmt.Sscan(plan, &steps); err != nil || steps > 8 {
		t.Errorf("warm-up chose %s", plan)
	}
}

// On these farms the gradient of transient's stand-in is biased, and a chain that keeps it takes ever more steps.
func TestWarmupGivesUpABiasedStandIn(t *testing.T) {
	expectFewSteps(t, "dairynorway", "transient", 150)
}

// These 30 firms leave gamma a shelf but no funnel. With guided trajectories, a chain sticks there in one run of ten.
func TestAPosteriorWithAShelfIsNotGuided(t *testing.T) {
	study, err := prepare.Load(testkit.Root("bench", "suite", "studies", "small-transient.toml"), nil, []string{"transient-exponential"})
	if err != nil {
		t.Fatal(err)
	}
	for seed := range int64(4) {
		if plan := planAfter(t, study.Models[0].Bayesian, seed, 1000); !strings.Contains(plan, "a guide: false") {
			t.Errorf("warm-up chose %s", plan)
		}
	}
}

// These utilities' noise is so small that 8 nodes leave the gradient rough, and a chain that keeps them takes 60 steps.
func TestWarmupChoosesTheNodesOfComponents(t *testing.T) {
	expectFewSteps(t, "utility", "components-translog", 500)
}
