package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// onEachPath runs test with the plain kernels, and with the assembly where there is any.
func onEachPath(t *testing.T, test func(t *testing.T)) {
	had := useVector
	defer func() { useVector = had }()
	for _, useVector = range slices.Compact([]bool{false, had}) {
		t.Run(Kernels(), test)
	}
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance*math.Abs(want)+1e-306
}

func spread(from, to float64, n int, more ...float64) []float64 {
	for i := range n {
		more = append(more, from+(to-from)*float64(i)/float64(n-1))
	}
	return more
}

func TestFunctionsAreAccurateOverTheirWholeRange(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	positive := spread(-744, 709, 20001)
	Exp(positive, positive)
	logCDF := func(dst, x []float64) { LogNormalCDF(dst, make([]float64, len(x)), x) }
	mills := func(dst, x []float64) { LogNormalCDF(make([]float64, len(x)), dst, x) }
	for _, c := range []struct {
		name      string
		kernel    func(dst, x []float64)
		want      func(float64) float64
		x         []float64
		tolerance float64
	}{
		{"exp", Exp, math.Exp, spread(-750, 709, 20001, 0, 710, 1e300, -1e300, inf, -inf, nan), 7e-16},
		{"log", Log, special.Log, spread(0.5, 2, 5001, append(positive, 0, -1, 5e-324, math.MaxFloat64, inf, -inf, nan)...), 7e-16},
		{"log cdf below", logCDF, special.LogNormalCDF, spread(-60, 3, 9001, 0, -1e4, -1e100, inf, -inf, nan), 6e-15},
		{"mills below", mills, special.InverseMills, spread(-60, 3, 9001, 0, -1e4, -1e100, inf, nan), 6e-15},
		// Rounding z^2/2 costs up to z^2/2 units in the last place.
		{"log cdf above", logCDF, special.LogNormalCDF, spread(3, 40, 3001), 2e-13},
		{"mills above", mills, special.InverseMills, spread(3, 40, 3001), 2e-13},
	} {
		onEachPath(t, func(t *testing.T) {
			got := make([]float64, len(c.x))
			c.kernel(got, c.x)
			for i, x := range c.x {
				if want := c.want(x); !near(got[i], want, c.tolerance) {
					t.Fatalf("%s(%v) = %v, want %v", c.name, x, got[i], want)
				}
			}
		})
	}
}

// everyKernel runs all the kernels on n units, and returns whatever they wrote.
// Each slice is followed by a guard, which is returned too.
func everyKernel(n int) (results []float64) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	var all [][]float64
	random := func(low, high float64) []float64 {
		x := make([]float64, n+4)
		for i := range x {
			x[i] = low + (high-low)*rng.Float64()
		}
		all = append(all, x)
		return x[:n]
	}
	blank := func() []float64 { return random(1, 2) }
	keep := func(values ...float64) { results = append(results, append(slices.Concat(all...), values...)...) }

	// join undoes the split of a cdf, which each path makes in its own way.
	join := func(exponent, factor []float64) {
		for i := range exponent {
			exponent[i], factor[i] = exponent[i]+math.Log(factor[i]), 1
		}
	}

	x, y := random(-2, 2), random(1, 3)
	AddScaled(blank(), 0.3, x)
	Affine(blank(), 0.3, x, 4)
	Mul(blank(), x, y)
	Divide(blank(), x, y)
	AddProduct(blank(), x, y)
	Raise(blank(), x)
	Exp(blank(), x)
	Log(blank(), y)
	LogNormalCDF(blank(), blank(), x)
	Combine(blank(), [][]float64{x, y, blank(), blank(), blank(), blank()}, []float64{1, -2, 3, 4, -5, 6})
	dots := make([]float64, 5)
	AddDots(dots, y, [][]float64{blank(), blank(), blank(), y, blank()}, 0)
	keep(dots...)
	keep(Sum(y), Dot(x, y), Tilted{blank(), blank(), blank(), blank()}.Set(random(-9, 9), y, blank(), 0.5, 0.7))
	keep(CutNormalQuantile(blank(), random(-29, 9), random(0, 1)), CutNormalQuantile(blank(), x, random(0, 1)))
	keep(CutNormalQuantile(make([]float64, n), random(-40, -20), random(0, 1)))

	c := Conditional{Location: random(-4, 0), Implied: random(-1, 2), Precision: random(5, 200), Kappa: 1.7, Tilt: 0.1}
	frame, u := Frame{blank(), blank(), blank()}, blank()
	c.GuessMode(frame.Centre, u)
	keep()
	c.StepAlongCurve(&Frame{random(3, 4), blank(), blank()}, u, random(-2, 2), blank(), random(-0.5, 1))
	c.StepUnderPower(&Frame{random(3, 4), blank(), blank()}, u, random(0, 3), 2)
	c.StepToMode(&frame, u)
	node := Node{blank(), blank(), blank(), blank(), blank(), blank()}
	frame.Lay(&node, random(0, 1), -0.8, 1.6)
	c.SetDensity(&node)
	keep()
	c.SetLognormalPrior(&node)
	keep()
	c.AddNormalNoise(&node)
	node.AddSkewedNoise(blank(), random(-5, 8), -3)
	join(node.LogDensity, node.Weight)
	series, mills, base := Series{random(0, 1), -4, blank(), blank(), blank(), blank(), blank(), blank()}, blank(), random(-1, 5)
	series.AddRows(mills, base)
	join(series.Value, series.Factor)
	series.MeanMills(mills, base, x, y, x)
	series.AddTo(&Node{U: random(0, 2), LogDensity: blank(), Residual: blank()})
	node.AddPowers([][]float64{blank(), blank(), blank(), blank()})
	Cap(blank(), x, 0.5)
	Blend(blank(), 0.3, x, -2, y)
	SkewNormal(blank(), blank(), blank(), y, blank())
	exponent, factor := blank(), blank()
	TimesNormalCDF(random(-5, 8), x, y, exponent, factor, blank())
	join(exponent, factor)
	keep()
	total, peak := blank(), random(0, 1)
	node.Weigh(total, peak)
	keep(LogTotal(blank(), total, peak))
	node.Pick(blank(), blank(), random(-0.5, 1))
	keep(node.AddMoments(blank(), blank(), c.Precision))
	return results
}

func TestKernelsMatchTheirTwinsAtEveryLength(t *testing.T) {
	if !useVector {
		t.Skip("this CPU or build has no assembly to compare")
	}
	for n := range 70 {
		fast := everyKernel(n)
		useVector = false
		plain := everyKernel(n)
		useVector = true
		for i := range plain {
			if math.Abs(fast[i]-plain[i]) > 1e-11*(1e-2+math.Abs(plain[i])) || math.IsNaN(fast[i]-plain[i]) {
				t.Fatalf("length %d, result %d: the assembly gives %v, plain Go %v", n, i, fast[i], plain[i])
			}
		}
	}
}

func TestAShortSliceIsRefused(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		defer func() {
			if recover() == nil {
				t.Error("Exp read past the end of x")
			}
		}()
		Exp(make([]float64, 8), make([]float64, 4, 8))
	})
}

func BenchmarkFunctions(b *testing.B) {
	x, dst, more := spread(0.1, 5, 1024), make([]float64, 1024), make([]float64, 1024)
	for name, kernel := range map[string]func(){
		"exp": func() { Exp(dst, x) }, "log": func() { Log(dst, x) }, "logcdf": func() { LogNormalCDF(dst, more, x) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel()
			}
		})
	}
}

func BenchmarkGridKernels(b *testing.B) {
	fill := func(from, to float64) []float64 { return spread(from, to, 128) }
	c := Conditional{Location: fill(-3, -1), Implied: fill(-0.1, 1), Precision: fill(50, 200), Kappa: 2}
	frame, offset, spare := Frame{fill(-2, -1), fill(0.5, 1), fill(0, 0.5)}, fill(0, 1), [3][]float64{fill(1, 2), fill(1, 2), fill(1, 2)}
	node := Node{fill(-2, 0), fill(0.1, 1), fill(0, 1), fill(0, 1), fill(-3, 0), fill(1, 2)}
	for _, k := range []struct {
		name string
		run  func()
	}{
		{"guess", func() { c.GuessMode(spare[0], spare[1]) }},
		{"step", func() { c.StepToMode(&frame, node.U) }},
		{"lay", func() { frame.Lay(&node, offset, -0.5, 0.4) }},
		{"weigh", func() { copy(node.Weight, offset); node.Weigh(spare[2], offset) }},
		{"skewed", func() { copy(node.Weight, offset); node.AddSkewedNoise(spare[0], offset, -2) }},
		{"total", func() { LogTotal(spare[0], c.Precision, offset) }},
		{"exp", func() { Exp(spare[0], offset) }},
	} {
		b.Run(k.name, func(b *testing.B) {
			for b.Loop() {
				k.run()
			}
		})
	}
}

func TestProductsWithAMatrix(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		for d := 2; d < 11; d++ {
			matrix, x, right, left := spread(-1, 2, d*d), spread(1, 3, d), make([]float64, d), spread(1, 2, d)
			MatrixTimes(right, matrix, x)
			TimesMatrix(left, x, matrix)
			for j := range d {
				for k := range d {
					right[j] -= matrix[j*d+k] * x[k]
					left[j] -= x[k] * matrix[k*d+j]
				}
				if math.Abs(right[j])+math.Abs(left[j]) > 1e-12 {
					t.Errorf("in %d dimensions, element %d is off by %v and %v", d, j, right[j], left[j])
				}
			}
		}
	})
}
