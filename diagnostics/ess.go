package diagnostics

import "math"

// ess returns the effective sample size of the centred half chains. It sums
// their autocorrelations in pairs, for as long as the pairs are positive, and
// lets no pair exceed the one before (Geyer's initial monotone sequence;
// Vehtari and others, 2021, equations 10 to 13).
func (w *Workspace) ess(v variances) float64 {
	if !(v.pooled > 0) {
		return math.NaN()
	}
	w.lags.reset(w.split(), w.length)
	correlation := func(lag int) float64 { return 1 - (v.within-w.lags.at(lag))/v.pooled }

	lag, sum, ceiling := 0, 0.0, math.Inf(1)
	even, odd := 1.0, correlation(1)
	for lag < w.length-5 && even+odd > 0 {
		ceiling = min(ceiling, even+odd)
		sum += ceiling
		lag += 2
		even, odd = correlation(lag), correlation(lag+1)
	}
	if lag == 0 {
		// No pair was summed, and lag 0 counts all the same.
		sum = 1
	}
	// Ending on an even lag steadies the estimate for antithetic chains.
	if even+odd < 0 {
		even = max(even, 0)
	}
	draws := float64(len(w.split()))
	return draws / max(2*sum-1+even, 1/math.Log10(draws))
}
