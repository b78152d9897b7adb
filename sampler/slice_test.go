package sampler_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/sampler"
)

type target interface {
	LogProb(float64) float64
	CDF(float64) float64
	Quantile(float64) float64
}

// Exact draws must stay exact after a few steps. A normal target would hide most
// faults, and a narrow width makes the limit on stepping out bind.
func TestSliceLeavesItsTargetInvariant(t *testing.T) {
	const draws = 6000
	for name, d := range map[string]target{
		"skewed": distuv.LogNormal{Sigma: 1}, "bounded": distuv.Beta{Alpha: 0.7, Beta: 3}, "heavy-tailed": distuv.StudentsT{Sigma: 1, Nu: 1},
	} {
		for _, width := range []float64{0.03, 1, 100} {
			rng := rand.New(rand.NewPCG(1, 2))
			ranks, travel := make([]float64, draws), 0.0
			for i := range ranks {
				start := (float64(i) + 0.5) / draws
				x := d.Quantile(start)
				for range 4 {
					x = sampler.Slice(rng, d.LogProb, x, width)
				}
				ranks[i] = d.CDF(x)
				travel += math.Abs(ranks[i]-start) / draws
			}
			slices.Sort(ranks)
			distance := 0.0
			for i, rank := range ranks {
				distance = max(distance, math.Abs(rank-(float64(i)+0.5)/draws))
			}
			// Kolmogorov's statistic passes 2 once in 1,500 times.
			if distance*math.Sqrt(draws) > 2 || travel < 0.05 {
				t.Errorf("%s, width %v: Kolmogorov's statistic is %.2f, and ranks moved by %.3f", name, width, distance*math.Sqrt(draws), travel)
			}
		}
	}
}

func TestSliceEndsOnHopelessTargets(t *testing.T) {
	for name, value := range map[string]float64{"flat": 0, "impossible": math.Inf(-1), "undefined": math.NaN()} {
		calls := 0
		x := sampler.Slice(rand.New(rand.NewPCG(1, 2)), func(float64) float64 { calls++; return value }, 1, 1)
		if math.IsNaN(x) || math.Abs(x) > 40 || calls > 2300 {
			t.Errorf("%s: reached %v after %d calls", name, x, calls)
		}
	}
}

func TestStreamsDependOnEachPartOfTheirName(t *testing.T) {
	var first []uint64
	for _, s := range []sampler.Stream{{}, {Seed: 1}, {Name: "a"}, {Number: 1}} {
		value := s.Source().Uint64()
		if slices.Contains(first, value) || s.Source().Uint64() != value {
			t.Errorf("%v repeats another stream, or not itself", s)
		}
		first = append(first, value)
	}
}
