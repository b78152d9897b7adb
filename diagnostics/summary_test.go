package diagnostics

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// autoregressive returns standard normal chains with that autocorrelation.
func autoregressive(rng *rand.Rand, rho float64, lengths ...int) (chains [][]float64) {
	for _, length := range lengths {
		chain, x := make([]float64, length), rng.NormFloat64()
		for i := range chain {
			x = rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()
			chain[i] = x
		}
		chains = append(chains, chain)
	}
	return chains
}

// shapes bend normal draws into what is hard to sort and to rank.
var shapes = map[string]func(float64) float64{
	"normal":    func(x float64) float64 { return 3 + x },
	"some ties": func(x float64) float64 { return math.Round(300 * x) },
	"many ties": func(x float64) float64 { return math.Round(3*x) + 9 },
	"skewed":    func(x float64) float64 { return math.Exp(40 * x) },
	"outliers":  func(x float64) float64 { return x + 1e30*float64(oneIf(math.Abs(x) > 2.5)) },
}

func TestSummaryMatchesItsPlainTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var w Workspace
	for _, lengths := range [][]int{{101}, {90, 90}, {333, 333, 333}, {1200, 1200, 1200, 1200}, {2500, 2500}} {
		for _, rho := range []float64{-0.6, 0, 0.9, 0.999} {
			normal := autoregressive(rng, rho, lengths...)
			for name, shape := range shapes {
				t.Run(fmt.Sprint(lengths, rho, name), func(t *testing.T) {
					chains := mapped(normal, shape)
					before := slices.Concat(chains...)
					got, want := w.Summarise(chains), plainSummary(chains)
					if math.Abs(got.Mean-want.Mean) > 1e-12*want.SD {
						t.Errorf("mean = %v, want %v", got.Mean, want.Mean)
					}
					expect(t, "sd", got.SD, want.SD)
					expect(t, "lower", got.Lower, want.Lower)
					expect(t, "median", got.Median, want.Median)
					expect(t, "upper", got.Upper, want.Upper)
					expect(t, "R-hat", got.RHat, want.RHat)
					if got.Reason == "" {
						expect(t, "MCSE", got.MCSE, want.MCSE)
						expect(t, "bulk ESS", got.ESSBulk, want.ESSBulk)
						expect(t, "tail ESS", got.ESSTail, want.ESSTail)
					} else if want.Upper != slices.Max(before) {
						t.Errorf("reason %q, though the tail is not tied", got.Reason)
					}
					if !slices.Equal(before, slices.Concat(chains...)) {
						t.Error("the draws were changed")
					}
				})
			}
		}
	}
}

func TestAutocovarianceInEveryWindow(t *testing.T) {
	const length = 40_000
	halves := autoregressive(rand.New(rand.NewPCG(3, 4)), 0.999, length, length)
	var a autocovariance
	a.reset(slices.Concat(halves...), length)
	for lag := 1; lag < length; lag++ {
		got := a.at(lag)
		if lag%499 != 0 && lag != a.first && lag != a.first+len(a.sums)-1 {
			continue
		}
		var want float64
		for _, half := range halves {
			for i := range length - lag {
				want += half[i] * half[i+lag] / (2 * length)
			}
		}
		if math.Abs(got-want) > 1e-10 {
			t.Fatalf("lag %d: %v, want %v", lag, got, want)
		}
	}
}

func TestSortOfMillionsTakesAThirdPass(t *testing.T) {
	x := autoregressive(rand.New(rand.NewPCG(5, 6)), 0, 1<<20+1)[0]
	sorted := new(sorter).sort(x, slices.Min(x), slices.Max(x))
	seen := make([]bool, len(x))
	for rank, it := range sorted.items {
		if seen[it.index()] || x[it.index()] != sorted.value(rank) || rank > 0 && sorted.value(rank) < sorted.value(rank-1) {
			t.Fatalf("rank %d is wrong", rank)
		}
		seen[it.index()] = true
	}
}

func TestDegenerateDrawsGiveAReason(t *testing.T) {
	for name, c := range map[string]struct {
		chains [][]float64
		want   Reason
	}{
		"no chains":  {nil, TooFewDraws},
		"empty":      {[][]float64{{}, {}}, TooFewDraws},
		"one short":  {[][]float64{{1, 2, 3, 4, 5, 6, 7}, {2}}, TooFewDraws},
		"NaN first":  {[][]float64{{math.NaN(), 2, 3, 4, 5, 6}}, NotFinite},
		"NaN last":   {[][]float64{{1, 2, 3, 4, 5, math.NaN()}}, NotFinite},
		"infinite":   {[][]float64{{1, 2, 3, 4, 5, math.Inf(-1)}}, NotFinite},
		"constant":   {[][]float64{{1, 1, 1, 1, 1, 1}}, Constant},
		"two values": {[][]float64{{0, 1, 0, 1, 1, 0, 0, 1}}, TooManyTies},
	} {
		got := Summarise(c.chains)
		if got.Reason != c.want || !math.IsNaN(got.RHat) || !math.IsNaN(got.ESSTail) {
			t.Errorf("%s: %+v, want the reason %q", name, got, c.want)
		}
	}
}

func TestUnitsAndEmptyChainsChangeNoDiagnostic(t *testing.T) {
	chains := autoregressive(rand.New(rand.NewPCG(7, 8)), 0.5, 400, 400)
	want := Summarise(chains)
	for _, scale := range []float64{0x1p-900, 0x1p900} {
		got := Summarise(append(mapped(chains, func(x float64) float64 { return scale * x }), nil))
		expect(t, "sd", got.SD/scale, want.SD)
		expect(t, "MCSE", got.MCSE/scale, want.MCSE)
		expect(t, "R-hat", got.RHat, want.RHat)
	}
}

func TestUnequalChainsAreCutOnlyForTheDiagnostics(t *testing.T) {
	chains := autoregressive(rand.New(rand.NewPCG(7, 8)), 0.99, 731, 501, 502)
	want, cut := plainSummary([][]float64{slices.Concat(chains...)}), plainSummary([][]float64{chains[0][:501], chains[1], chains[2][:501]})
	got := Summarise(chains)
	expect(t, "mean", got.Mean, want.Mean)
	expect(t, "upper", got.Upper, want.Upper)
	expect(t, "R-hat", got.RHat, cut.RHat)
	expect(t, "tail ESS", got.ESSTail, cut.ESSTail)
	expect(t, "MCSE", got.MCSE, cut.MCSE)
}

func TestQuantilesMatchSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for name, shape := range shapes {
		for _, n := range []int{1, 2, 13, 41, 200, 2001} {
			x := mapped(autoregressive(rng, 0.9, n), shape)[0]
			probabilities := []float64{0.025, 0.025, 0.975, 0.5, 0, 1, rng.Float64(), rng.Float64()}
			for k, got := range Quantiles(slices.Clone(x), probabilities...) {
				if want := plainQuantile(x, probabilities[k]); got != want {
					t.Errorf("%s, %d draws, p = %v: %v, want %v", name, n, probabilities[k], got, want)
				}
			}
		}
	}
	for _, got := range slices.Concat(Quantiles(nil, 0.5), Quantiles([]float64{1, math.NaN()}, 0), Quantiles([]float64{1}, -1, 2)) {
		expect(t, "an undefined quantile", got, math.NaN())
	}
}

func BenchmarkSummarise(b *testing.B) {
	for _, c := range []struct {
		length int
		rho    float64
	}{{50_000, 0.3}, {50_000, 0.9}, {50_000, 0.9999}, {2_500_000, 0.9}, {2_500_000, 0.9999999}} {
		b.Run(fmt.Sprintf("draws=%d/rho=%v", 4*c.length, c.rho), func(b *testing.B) {
			chains := autoregressive(rand.New(rand.NewPCG(1, 2)), c.rho, c.length, c.length, c.length, c.length)
			var w Workspace
			for b.Loop() {
				w.Summarise(chains)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*4*c.length), "ns/draw")
		})
	}
}

func BenchmarkQuantiles(b *testing.B) {
	units := autoregressive(rand.New(rand.NewPCG(1, 2)), 0, slices.Repeat([]int{2000}, 200)...)
	x := make([]float64, 2000)
	for i := 0; b.Loop(); i++ {
		copy(x, units[i%len(units)])
		Quantiles(x, 0.025, 0.975)
	}
}
