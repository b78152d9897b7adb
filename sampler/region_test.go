package sampler_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/sampler"
)

// The density is not normal, and its mode lies far beyond a flat wall. A disc is cut from what is left, just where
// the mass would be. The third coordinate is held equal to the second.
func TestARegionIsSampledExactly(t *testing.T) {
	logDensity := func(x, gradient []float64) float64 {
		if gradient != nil {
			gradient[0], gradient[1], gradient[2] = -x[0]-8+0.3*math.Cos(x[0]+x[1]), -x[1]/2+0.3*math.Cos(x[0]+x[1]), 0.5-x[2]/2
		}
		return -(x[0]+8)*(x[0]+8)/2 - x[1]*x[1]/4 - (x[2]-1)*(x[2]-1)/4 + 0.3*math.Sin(x[0]+x[1])
	}
	disc := func(f, gradient []float64) float64 {
		if gradient != nil {
			gradient[0], gradient[1] = 2*f[0], f[1]/4
		}
		return f[0]*f[0] + f[1]*f[1]/8 - 0.02
	}
	walls := []sampler.Wall{
		{Offsets: []float64{0}, Rows: [][]float64{{1, 0}}},
		{Offsets: []float64{0, 0}, Rows: [][]float64{{1, 0}, {0, 1}}, Margin: disc},
	}
	broken := func(w []float64) int {
		switch {
		case w[0] < 0:
			return 0
		case disc(w, nil) < 0:
			return 1
		}
		return -1
	}
	chain, err := sampler.NewChain(sampler.Start{Stream: sampler.Stream{Seed: 1}, Warmup: 500}, sampler.Problem{
		Dimension: 3, LogDensity: logDensity, Region: &sampler.Region{
			Origin: make([]float64, 3), Directions: [][]float64{{1, 0, 0}, {0, math.Sqrt2 / 2, math.Sqrt2 / 2}}, Walled: []bool{true, true},
			Inside: []float64{1, 1}, Count: 2, Wall: func(number int) sampler.Wall { return walls[number] }, Broken: broken,
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	features := func(x []float64) []float64 {
		return []float64{x[0], x[0] * x[0], x[1], x[1] * x[1], x[0] * math.Exp(-x[1]*x[1]*9)}
	}
	const batches, size = 50, 4000
	means, x := make([][]float64, 5), make([]float64, 3)
	for j := range means {
		means[j] = make([]float64, batches)
	}
	for sweep := -500; sweep < batches*size; sweep++ {
		chain.Sweep()
		if chain.Parameters(x); x[1] != x[2] || broken([]float64{x[0], x[1] * math.Sqrt2}) >= 0 {
			t.Fatalf("sweep %d is at %v", sweep, x)
		}
		for j := 0; sweep >= 0 && j < len(means); j++ {
			means[j][sweep/size] += features(x)[j] / size
		}
	}
	want, mass := make([]float64, len(means)), 0.0
	for b := -5.0; b < 6; b += 0.01 {
		edge := math.Sqrt(max(0.02-b*b/4, 0))
		for a := edge + 0.001; a < 1.6; a += 0.002 {
			density := math.Exp(logDensity([]float64{a, b, b}, nil))
			mass += density
			for j, value := range features([]float64{a, b}) {
				want[j] += density * value
			}
		}
	}
	for j := range want {
		if mean, sd := stat.MeanStdDev(means[j], nil); !(math.Abs(mean-want[j]/mass) < 4*sd/math.Sqrt(batches) && sd < 0.2*mean) {
			t.Errorf("feature %d has the mean %g, with batches spread by %g, and quadrature gives %g", j, mean, sd, want[j]/mass)
		}
	}
}
