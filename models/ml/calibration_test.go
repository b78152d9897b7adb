//go:build long

package ml_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/table"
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

// drawCost simulates a cost frontier whose x and whose determinant z are both endogenous, and returns the mean of dE[u]/dz.
func drawCost(seed uint64, drawT func(*rand.Rand) float64, meanT float64) (s sheet, effect float64) {
	rng, s := rand.New(rand.NewPCG(seed, 2)), sheet{&table.Table{Rows: 1000}}
	for _, name := range []string{"iv1", "iv2", "e1", "e2", "noise"} {
		s.set(name, func(int) float64 { return rng.NormFloat64() })
	}
	s.set("x", func(row int) float64 { return s.at("iv1", row) + s.at("e1", row) })
	s.set("z", func(row int) float64 { return s.at("iv2", row) + s.at("e2", row) })
	s.set("u", func(row int) float64 {
		sigmaU := math.Exp((-2 + 0.6*s.at("z", row)) / 2)
		effect += 0.3 * sigmaU * meanT / float64(s.Rows)
		return sigmaU * drawT(rng)
	})
	s.set("y", func(row int) float64 {
		return 1 + 0.5*s.at("x", row) + 0.2*s.at("e1", row) - 0.1*s.at("e2", row) + 0.15*s.at("noise", row) + s.at("u", row)
	})
	return s, effect
}

func TestMarginalEffectIntervalsCover(t *testing.T) {
	const samples = 200
	for _, c := range []struct {
		options config.Likelihood
		drawT   func(*rand.Rand) float64
		meanT   float64
	}{
		{config.Likelihood{Distribution: "exponential", Method: "two-step"}, (*rand.Rand).ExpFloat64, 1},
		{config.Likelihood{Distribution: "truncated-normal", Scaling: true, SE: "robust"}, func(rng *rand.Rand) float64 {
			for {
				if t := 1 + rng.NormFloat64(); t > 0 {
					return t
				}
			}
		}, 1.2876},
	} {
		spec := config.Model{
			Kind: "ml-pooled", Type: "cost", Frontier: "y ~ x", Inefficiency: "~ z",
			Endogenous: []string{"x", "z"}, Instruments: []string{"iv1", "iv2"}, Likelihood: c.options,
		}
		covered := 0.0
		for seed := range uint64(samples) {
			s, want := drawCost(seed, c.drawT, c.meanT)
			if got, sd := s.fit(t, config.Data{}, spec).line("marginal_effects", "z"); math.Abs(got-want) < 1.645*sd {
				covered += 1.0 / samples
			}
		}
		t.Logf("%s: %.3f", c.options.Distribution, covered)
		near(t, "the coverage under the "+c.options.Distribution, covered, 0.9, 4*math.Sqrt(0.09/samples))
	}
}

// In a small panel the parameters' error is a large part of an efficiency's.
func TestBootstrapEfficiencyIntervalsCover(t *testing.T) {
	const samples = 60
	coverage := map[string]float64{}
	for _, se := range []string{"hessian", "bootstrap"} {
		spec := config.Model{
			Kind: "ml-panel", Frontier: "y ~ x", Endogenous: []string{"x"}, Instruments: []string{"iv1", "iv2"},
			Likelihood: config.Likelihood{SE: se, Replicates: 100},
		}
		for seed := range uint64(samples) {
			s := draw(seed, 0.4, 0.5, true)
			first := make([]int, 160)
			for row := range first {
				first[row] = row
			}
			o := s.pick(first).fit(t, byFirm, spec)
			for row, lower := range o.column("lower") {
				if truth := math.Exp(-s.at("u", row)); lower < truth && truth < o.column("upper")[row] {
					coverage[se] += 1.0 / samples / float64(len(first))
				}
			}
		}
	}
	t.Log(coverage)
	if near(t, "the bootstrap's coverage", coverage["bootstrap"], 0.95, 0.025); coverage["hessian"] >= coverage["bootstrap"] {
		t.Errorf("known parameters cover no less: %v", coverage)
	}
}
