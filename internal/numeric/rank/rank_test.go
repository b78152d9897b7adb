package rank

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestBestCountsTheLargerValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	spread := make([]float64, 500)
	for i := range spread {
		spread[i] = math.Exp(-math.Exp(3 * rng.NormFloat64()))
	}
	var ranker Ranker
	for _, values := range [][]float64{
		spread, {0.5, 0.9, 0.2, 0.9, math.NaN()}, {1, 1, 1}, {math.NaN()}, {}, {5e-324, 0, 1e-323},
		{2, math.Inf(1), -3, math.Inf(-1), math.Inf(1)}, {1e-30, 1, 2e-30, 1 - 1e-16}, {-1e308, 1e308, 0},
	} {
		var want []float64
		for _, own := range values {
			want = append(want, 1+float64(floats.Count(func(other float64) bool { return other > own }, values)))
			if math.IsNaN(own) {
				want[len(want)-1] = own
			}
		}
		if got := ranker.Best(values); !floats.Same(got, want) {
			t.Errorf("%v ranks as %v, want %v", values, got, want)
		}
	}
}

func TestMeanTiesWhatDiffersByRounding(t *testing.T) {
	if got := Mean([]float64{0.8, 0.9, 0.8 + 1e-13, 0.1, 0.8 - 1e-9}); !floats.Equal(got, []float64{2.5, 1, 2.5, 5, 4}) {
		t.Errorf("the ranks are %v", got)
	}
}
