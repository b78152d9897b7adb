package models_test

import (
	"fmt"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/sampler"
)

// On these farms the gradient of transient's stand-in is biased, and a chain that keeps it takes ever more steps.
func TestWarmupGivesUpABiasedStandIn(t *testing.T) {
	data := "data.file=" + testkit.Shared(t, "data", "dairynorway.csv")
	study, err := prepare.Load(testkit.Root("bench", "suite", "studies", "dairynorway.toml"), []string{data}, []string{"transient"})
	if err != nil {
		t.Fatal(err)
	}
	chain, err := study.Models[0].Bayesian.NewChain(sampler.Start{Stream: sampler.Stream{Seed: 1}, Warmup: 1000, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer chain.Close()
	for range 150 {
		chain.Sweep()
	}
	var steps float64
	plan := chain.(interface{ Describe() string }).Describe()
	if _, err := fmt.Sscan(plan, &steps); err != nil || steps > 8 {
		t.Errorf("warm-up chose %s", plan)
	}
}
