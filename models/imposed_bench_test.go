package models_test

import (
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/sampler"
)

// BenchmarkRailways times one default chain, free and then with theory imposed in every row.
func BenchmarkRailways(b *testing.B) {
	for _, kind := range []string{"mundlak", "pooled"} {
		for _, imposed := range [][2]string{{"free", "[]"}, {"imposed", `["monotonicity", "curvature"]`}} {
			b.Run(kind+"/"+imposed[0], func(b *testing.B) {
				overrides := []string{"models.both.kind=" + kind, "defaults.impose=" + imposed[1]}
				study, err := prepare.Load(testkit.Shared(b, "faults", "railways.toml"), overrides, []string{"both"})
				if err != nil {
					b.Fatal(err)
				}
				for b.Loop() {
					chain, err := study.Models[0].Bayesian.NewChain(sampler.Start{Stream: sampler.Stream{Seed: 1}, Warmup: 1000})
					if err != nil {
						b.Fatal(err)
					}
					for range 6000 {
						chain.Sweep()
					}
					b.Log(chain.(interface{ Describe() string }).Describe())
					chain.Close()
				}
			})
		}
	}
}
