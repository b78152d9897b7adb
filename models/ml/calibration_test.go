//go:build long

package ml_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/internal/config"
	"github.com/bsfa-go/bsfa/internal/table"
)

// draw simulates 150 firms over 4 periods, with eta the pull of x's error on the noise.
func draw(seed uint64, eta, sigmaU float64, isPanel bool) sheet {
	rng, s := rand.New(rand.NewPCG(seed, 1)), sheet{&table.Table{Rows: 600}}
	for _, name := range []string{"iv1", "iv2", "error", "noise"} {
		s.set(name, func(int) float64 { return rng.NormFloat64() })
	}
	s.set("id", func(row int) float64 { return float64(row / 4) })
	s.set("time", func(row int) float64 { return float64(row % 4) })
	s.set("u", func(row int) float64 {
		if isPanel && row%4 > 0 {
			return s.at("u", row-1)
		}
		return sigmaU * math.Abs(rng.NormFloat64())
	})
	s.set("x", func(row int) float64 { return 0.8*s.at("iv1", row) + 0.5*s.at("iv2", row) + s.at("error", row) })
	s.set("y", func(row int) float64 {
		return 1 + 0.5*s.at("x", row) + eta*s.at("error", row) + 0.2*s.at("noise", row) - s.at("u", row)
	})
	return s
}

// A true null is rejected at the 10% level in 10% of samples, within four binomial errors.
func TestTrueNullsAreRejectedAtTheStatedRate(t *testing.T) {
	const samples, level = 400, 0.1
	for name, c := range map[string]struct {
		kind, method, se string
		eta, sigmaU      float64
		tests            []string
	}{
		"joint":     {"ml-pooled", "", "", 0.4, 0.5, []string{"restriction[1]", "spare_instruments"}},
		"two-step":  {"ml-pooled", "two-step", "", 0.4, 0.5, []string{"restriction[1]", "spare_instruments"}},
		"gmm":       {"gmm", "", "", 0, 0.5, []string{"restriction[1]", "spare_instruments", "endogeneity", "endogeneity_lr"}},
		"panel":     {"ml-panel", "", "cluster", 0, 0.5, []string{"restriction[1]", "spare_instruments", "endogeneity", "endogeneity_lr"}},
		"steps":     {"ml-panel", "two-step", "", 0.4, 0.5, []string{"restriction[1]", "spare_instruments"}},
		"efficient": {"ml-pooled", "", "", 0.4, 0, []string{"no_inefficiency"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			spec := config.Model{
				Kind: c.kind, Frontier: "y ~ x", Endogenous: []string{"x"}, Instruments: []string{"iv1", "iv2"},
				Restrictions: []string{"beta[x] = 0.5"}, Likelihood: config.Likelihood{Method: c.method, SE: c.se},
			}
			rates := make([]float64, len(c.tests))
			for seed := range uint64(samples) {
				o := fitAny(t, spec, draw(seed, c.eta, c.sigmaU, c.kind == "ml-panel").sample(t, byFirm, spec))
				for j, test := range c.tests {
					if o.test(test).P < level {
						rates[j] += 1.0 / samples
					}
				}
			}
			t.Logf("%v: %.3f", c.tests, rates)
			for j, test := range c.tests {
				near(t, "the rejection rate of "+test, rates[j], level, 4*math.Sqrt(level*(1-level)/samples))
			}
		})
	}
}
