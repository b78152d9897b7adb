// Package diagnostics judges Markov chains and importance samples, given as
// plain slices. It knows no model.
//
// R-hat, the effective sample sizes (ESS) and the Monte Carlo standard errors
// (MCSE) are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
// Draws are passed as one slice for each chain, and are never changed.
package diagnostics

import "math"

// A Summary describes the draws of one quantity.
type Summary struct {
	Mean, SD float64
	// Lower and Upper are the 2.5% and 97.5% quantiles.
	Lower, Median, Upper float64
	// MCSE is that of the mean.
	MCSE float64
	// ESSBulk is the ESS of the ranks, and ESSTail the lesser of those of the
	// 5% and 95% quantiles.
	ESSBulk, ESSTail float64
	// RHat is the greater of the split R-hats of the ranks, and of the ranks of
	// the distances from the median.
	RHat float64
	// Reason says why a figure is NaN. It is empty when none is.
	Reason Reason
}

// A Reason is why a diagnostic cannot be computed.
type Reason string

// The reasons, worded to follow "because".
const (
	TooFewDraws Reason = "a chain has fewer than 6 draws"
	NotFinite   Reason = "some draws are infinite or not numbers"
	Constant    Reason = "all draws are equal"
	TooManyTies Reason = "too many draws share one value"
)

// leastHalf is the shortest half chain that has an ESS.
const leastHalf = 3

// A Workspace keeps buffers and tables between summaries: at most 32 bytes a
// draw, and 30 MB more for a chain that mixes slowly. Its zero value is ready
// for use, by one goroutine at a time.
type Workspace struct {
	// series holds the halves of the chains end to end, then the draws left over.
	series []float64
	// halves is the number of half chains, and length that of each.
	halves, length int

	sorter sorter
	scores scoreTable
	lags   autocovariance
}

// Summarise describes the draws of one quantity. Chains of unequal length are
// cut to the shortest for the diagnostics, while the mean, sd and quantiles use
// every draw. Empty chains are ignored.
func Summarise(chains [][]float64) Summary { return new(Workspace).Summarise(chains) }

// Summarise is the function of that name, without its allocations.
func (w *Workspace) Summarise(chains [][]float64) Summary {
	s, sorted := w.describe(chains)
	if s.Reason != "" {
		return s
	}
	if w.length < leastHalf {
		s.Reason = TooFewDraws
		return s
	}
	if len(w.series) > w.halves/2*shortest(chains) {
		cut := w.Summarise(cutToShortest(chains))
		s.MCSE, s.ESSBulk, s.ESSTail, s.RHat, s.Reason = cut.MCSE, cut.ESSBulk, cut.ESSTail, cut.RHat, cut.Reason
		return s
	}
	s.MCSE = s.SD / math.Sqrt(w.ess(w.centre()))
	s.ESSTail = min(w.essBelow(chains, sorted.quantile(0.05)), w.essBelow(chains, sorted.quantile(0.95)))

	sorted = sorted.before(len(w.split()))
	w.scores.ofRanks(w.split(), sorted)
	bulk := w.centre()
	s.ESSBulk = w.ess(bulk)
	w.scores.ofFoldedRanks(w.split(), sorted, s.Median)
	s.RHat = max(bulk.rHat(), w.centre().rHat())

	if math.IsNaN(s.MCSE + s.ESSBulk + s.ESSTail + s.RHat) {
		s.Reason = TooManyTies
	}
	return s
}

// describe returns a Summary without its diagnostics. Unless that has a Reason,
// the draws are sorted, and the series is left standardised.
func (w *Workspace) describe(chains [][]float64) (s Summary, sorted ordered) {
	nan := math.NaN()
	s = Summary{nan, nan, nan, nan, nan, nan, nan, nan, nan, ""}
	w.load(chains)
	least, most, reason := bounds(w.series)
	switch s.Reason = reason; reason {
	case Constant:
		s.Mean, s.SD, s.Lower, s.Median, s.Upper = least, 0, least, least, least
	case "":
		sorted = w.sorter.sort(w.series, least, most)
		s.Lower, s.Median, s.Upper = sorted.quantile(0.025), sorted.quantile(0.5), sorted.quantile(0.975)
		s.Mean, s.SD = standardise(w.series, least, most)
	}
	return s, sorted
}

// ESSMean returns the effective sample size for the mean, or NaN where
// Summarise would give a Reason for it.
func ESSMean(chains [][]float64) float64 {
	var w Workspace
	w.load(cutToShortest(chains))
	least, most, reason := bounds(w.series)
	if reason != "" || w.length < leastHalf {
		return math.NaN()
	}
	standardise(w.series, least, most)
	return w.ess(w.centre())
}

// essBelow returns the ESS of the indicator that a draw is at most limit.
func (w *Workspace) essBelow(chains [][]float64, limit float64) float64 {
	w.load(chains)
	split := w.split()
	for i, x := range split {
		split[i] = float64(oneIf(x <= limit))
	}
	return w.ess(w.centre())
}
