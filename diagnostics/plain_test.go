package diagnostics

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// This file is the plain twin of the package: the paper's formulas as written.

func plainQuantile(x []float64, p float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	below, above, share := quantilePlace(len(x), p)
	return interpolate(sorted[below], sorted[above], share)
}

func splitChains(chains [][]float64) (halves [][]float64) {
	for _, chain := range chains {
		halves = append(halves, chain[:len(chain)/2], chain[(len(chain)+1)/2:])
	}
	return halves
}

func mapped(chains [][]float64, f func(float64) float64) (result [][]float64) {
	for _, chain := range chains {
		values := make([]float64, len(chain))
		for i, x := range chain {
			values[i] = f(x)
		}
		result = append(result, values)
	}
	return result
}

func normalScores(chains [][]float64) [][]float64 {
	sorted := slices.Sorted(slices.Values(slices.Concat(chains...)))
	return mapped(chains, func(x float64) float64 {
		less := sort.SearchFloat64s(sorted, x)
		notMore := sort.Search(len(sorted), func(i int) bool { return sorted[i] > x })
		return mathext.NormalQuantile((float64(less+1+notMore)/2 - 0.375) / (float64(len(sorted)) + 0.25))
	})
}

func plainVariances(halves [][]float64) (within, pooled float64) {
	var means []float64
	for _, half := range halves {
		means = append(means, stat.Mean(half, nil))
		within += stat.Variance(half, nil) / float64(len(halves))
	}
	n := float64(len(halves[0]))
	return within, within*(n-1)/n + stat.Variance(means, nil)
}

func plainRHat(halves [][]float64) float64 {
	within, pooled := plainVariances(halves)
	return math.Sqrt(pooled / within)
}

func plainESS(halves [][]float64) float64 {
	within, pooled := plainVariances(halves)
	n, draws := len(halves[0]), float64(len(halves)*len(halves[0]))
	rho := func(lag int) float64 {
		var sum float64
		for _, half := range halves {
			mean := stat.Mean(half, nil)
			for i := range n - lag {
				sum += (half[i] - mean) * (half[i+lag] - mean)
			}
		}
		return 1 - (within-sum/draws)/pooled
	}
	pairs, last := []float64{1 + rho(1)}, 0
	for 2*last < n-5 && pairs[last] > 0 {
		last++
		pairs = append(pairs, rho(2*last)+rho(2*last+1))
	}
	tau := 2.0
	if last > 0 {
		if tau = -1; pairs[last] >= 0 || rho(2*last) > 0 {
			tau += rho(2 * last)
		}
		for k := range last {
			tau += 2 * slices.Min(pairs[:k+1])
		}
	}
	return draws / max(tau, 1/math.Log10(draws))
}

func plainSummary(chains [][]float64) (s Summary) {
	all, halves := slices.Concat(chains...), splitChains(chains)
	s.Mean, s.SD = stat.MeanStdDev(all, nil)
	s.Lower, s.Median, s.Upper = plainQuantile(all, 0.025), plainQuantile(all, 0.5), plainQuantile(all, 0.975)
	s.MCSE, s.ESSBulk = s.SD/math.Sqrt(plainESS(halves)), plainESS(normalScores(halves))
	s.ESSTail = math.Inf(1)
	for _, limit := range []float64{plainQuantile(all, 0.05), plainQuantile(all, 0.95)} {
		s.ESSTail = min(s.ESSTail, plainESS(mapped(halves, func(x float64) float64 { return float64(oneIf(x <= limit)) })))
	}
	folded := mapped(halves, func(x float64) float64 { return math.Abs(x - s.Median) })
	s.RHat = max(plainRHat(normalScores(halves)), plainRHat(normalScores(folded)))
	return s
}
