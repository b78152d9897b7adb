package variate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

var inf = math.Inf(1)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// agrees is Kolmogorov's test at level 1e-5, taken at every 50th order statistic.
func agrees(draw func() float64, cdf func(float64) float64) bool {
	draws := make([]float64, 20000)
	for i := range draws {
		draws[i] = draw()
	}
	slices.Sort(draws)
	n := float64(len(draws))
	for i := 25; i < len(draws); i += 50 {
		if !(math.Abs(cdf(draws[i])-float64(i)/n) < 2.47/math.Sqrt(n)) {
			return false
		}
	}
	return true
}

func TestDrawsInBulk(t *testing.T) {
	rng, batch := newRand(), make([]float64, 5)
	// The larger of two neighbours shows any tie between them.
	if !agrees(func() float64 { Uniforms(rng, batch); return max(batch[2], batch[3]) }, func(x float64) float64 { return x * x }) {
		t.Error("the uniforms are not independent and uniform")
	}
	means := []float64{-40, -29, -1, 0.5, 9}
	for i, mean := range means {
		if !agrees(func() float64 { CutNormals(rng, batch, means); return batch[i] }, func(x float64) float64 {
			return -math.Expm1(special.LogNormalCDF(mean-x) - special.LogNormalCDF(mean))
		}) {
			t.Errorf("the cut normal of mean %v has another distribution", mean)
		}
	}
}

func TestTruncatedNormal(t *testing.T) {
	rng := newRand()
	for _, box := range [][2]float64{
		{-inf, inf}, {-1, inf}, {-0.01, 2.1}, {-0.3, 1.6}, {-1.9, 0.05}, {0, inf}, {0, 1.4}, {0.4, 1.6}, {0.5, inf}, {0.6, 1.7},
		{3, 3.2}, {3, 3.5}, {40, inf}, {-inf, -40}, {40, 40.01}, {-40.05, -40}, {1e4, inf}, {1, 1 + 1e-9},
	} {
		const mean, sd = 3, 0.25
		lower, upper := mean+sd*box[0], mean+sd*box[1]
		draw := func() float64 {
			x := TruncatedNormal(rng, mean, sd, lower, upper)
			if !(lower <= x && x <= upper) {
				t.Fatalf("%v is outside %v", x, box)
			}
			return (x - mean) / sd
		}
		if !agrees(draw, func(z float64) float64 {
			return math.Exp(special.LogNormalMass(box[0], z) - special.LogNormalMass(box[0], box[1]))
		}) {
			t.Errorf("wrong distribution on %v", box)
		}
	}
	farMean := func() float64 { return TruncatedNormal(rng, -1e200, 1, 0, inf) }
	if !agrees(farMean, func(x float64) float64 { return -math.Expm1(-1e200 * x) }) {
		t.Error("a far mean does not give the exponential limit")
	}
}

func TestGamma(t *testing.T) {
	rng := newRand()
	for _, shape := range []float64{0.02, 0.3, 0.999, 1, 2.5, 400, 1e6} {
		cdf := func(x float64) float64 { return mathext.GammaIncReg(shape, 3*x) }
		if !agrees(func() float64 { return Gamma(rng, shape, 3) }, cdf) {
			t.Errorf("wrong distribution at shape %v", shape)
		}
	}
	// At a tiny shape the cdf is x^shape/Gamma(1+shape) wherever there is mass.
	if !agrees(func() float64 { return LogGamma(rng, 1e-6, 1) }, func(s float64) float64 { return math.Exp(1e-6 * s) }) {
		t.Error("wrong distribution of the log at a tiny shape")
	}
	if x := Gamma(rng, 1e-9, 1); !(x > 0 && special.IsFinite(1/x)) {
		t.Errorf("a tiny shape gave %v", x)
	}
}

func TestTruncatedGamma(t *testing.T) {
	rng := newRand()
	// from and to enclose all but a negligible part of the mass.
	for _, c := range []struct{ shape, rate, lower, upper, from, to float64 }{
		{21, 9, 0.25, 100, 0.25, 9}, {21, 9, 2.3, 2.4, 2.3, 2.4}, {5, 1, 3, 6, 3, 6}, {0.5, 2, 0, inf, 1e-12, 10},
		{1000, 1, 0.25, 100, 97, 100}, {1000, 1e6, 0.25, 100, 0.25, 0.25003}, {3, 1, 900, inf, 900, 930},
		{0, 1, 0.25, 100, 0.25, 30}, {0, 1e-9, 1e-3, inf, 1e-3, 3e10}, {-0.5, 0.01, 0.25, 100, 0.25, 100},
		{-4, 2, 1, inf, 1, 20}, {-1, 0, 2, inf, 2, 1e7}, {2, 0, 0, 5, 1e-3, 5}, {0, 0, 1, 9, 1, 9},
		{1e-8, 1, 1e-10, inf, 1e-10, 30}, {0.3, 1, 0, 1e-30, 1e-50, 1e-30},
	} {
		logDensity := func(s float64) float64 { return c.shape*s - c.rate*math.Exp(s) }
		level := logDensity(math.Log(c.from*c.to) / 2)
		mass := func(x float64) float64 {
			return quad.Fixed(func(s float64) float64 { return math.Exp(logDensity(s) - level) },
				math.Log(c.from), math.Log(max(x, c.from)), 80, nil, 0)
		}
		draw := func() float64 {
			x := TruncatedGamma(rng, c.shape, c.rate, c.lower, c.upper)
			if !(c.lower <= x && x <= c.upper) {
				t.Fatalf("%v is outside the bounds of %+v", x, c)
			}
			return x
		}
		total := mass(c.to)
		if !agrees(draw, func(x float64) float64 { return mass(x) / total }) {
			t.Errorf("wrong distribution for %+v", c)
		}
	}
}

func TestEveryCombinationOfExtremesEnds(t *testing.T) {
	rng := newRand()
	values := []float64{math.NaN(), -inf, -1e300, -1, 0, 5e-324, 1e-300, 1e-9, 1, 1e9, 1e300, inf}
	for _, a := range values {
		for _, b := range values {
			Gamma(rng, a, b)
			for _, lower := range values {
				for _, upper := range values {
					for _, x := range []float64{TruncatedNormal(rng, a, b, lower, upper), TruncatedGamma(rng, a, b, lower, upper)} {
						if x < lower || x > max(upper, 0) {
							t.Fatalf("(%v, %v) on [%v, %v] gave %v", a, b, lower, upper, x)
						}
					}
				}
			}
		}
	}
	if !math.IsNaN(TruncatedGamma(rng, 0, 1, 0, 1)) || !math.IsNaN(TruncatedNormal(rng, 0, 1, 2, 1)) || !math.IsNaN(Gamma(rng, 1, 0)) {
		t.Error("an impossible distribution gave a number")
	}
}

var drawers = map[string]func(*rand.Rand) float64{
	"gamma":         func(rng *rand.Rand) float64 { return Gamma(rng, 80, 3) },
	"normal-bulk":   func(rng *rand.Rand) float64 { return TruncatedNormal(rng, 0.3, 1, 0, inf) },
	"normal-tail":   func(rng *rand.Rand) float64 { return TruncatedNormal(rng, -40, 1, 0, inf) },
	"gamma-bounded": func(rng *rand.Rand) float64 { return TruncatedGamma(rng, 21, 9, 0.25, 100) },
	"gamma-tail":    func(rng *rand.Rand) float64 { return TruncatedGamma(rng, 21, 900, 0.25, 100) },
}

func TestNothingAllocates(t *testing.T) {
	rng := newRand()
	for name, draw := range drawers {
		if testing.AllocsPerRun(50, func() { draw(rng) }) != 0 {
			t.Errorf("%s allocates", name)
		}
	}
}

func BenchmarkDraws(b *testing.B) {
	rng := newRand()
	for name, draw := range drawers {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				draw(rng)
			}
		})
	}
}
