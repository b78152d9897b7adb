package diagnostics

import (
	"cmp"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// shortestTail is the fewest ratios that a Pareto distribution is fitted to.
const shortestTail = 5

// PSIS smooths importance ratios by replacing the largest with the quantiles of
// a generalised Pareto distribution fitted to them (Vehtari, Simpson, Gelman,
// Yao and Gabry, 2024). It returns the logs of weights that sum to one, and the
// fitted shape k: estimates are unreliable when k exceeds ParetoKLimit.
//
// relativeEfficiency is the draws' ESS over their number; 1 stands in for one
// that is not a positive number. With too few draws to fit a tail, k is +Inf.
// When all the tail's ratios are equal nothing needs smoothing, and k is -Inf.
// If a log ratio is NaN or +Inf, or all are -Inf, so that there are no weights,
// the weights are NaN and k is +Inf.
func PSIS(logRatios []float64, relativeEfficiency float64) (logWeights []float64, k float64) {
	logWeights, k = slices.Clone(logRatios), math.Inf(1)
	if len(logRatios) == 0 {
		return logWeights, k
	}
	largest := slices.Max(logRatios)
	if math.IsNaN(largest) || math.IsInf(largest, 0) {
		shift(logWeights, math.NaN())
		return logWeights, k
	}
	shift(logWeights, -largest)
	if n := tailLength(len(logRatios), relativeEfficiency); n >= shortestTail {
		k = smoothTail(logWeights, n)
	}
	shift(logWeights, -logSumExp(logWeights))
	return logWeights, k
}

// ParetoKLimit returns the largest k at which that many draws can be trusted.
func ParetoKLimit(draws int) float64 { return min(1-1/math.Log10(float64(draws)), 0.7) }

func tailLength(draws int, relativeEfficiency float64) int {
	if !(relativeEfficiency > 0) {
		relativeEfficiency = 1
	}
	n := float64(draws)
	return int(math.Ceil(min(0.2*n, 3*math.Sqrt(n/relativeEfficiency))))
}

// smoothTail smooths the n largest of logWeights, whose greatest is 0.
func smoothTail(logWeights []float64, n int) (k float64) {
	reordered := slices.Clone(logWeights)
	place(reordered, len(reordered)-n-1)
	logCutoff := reordered[len(reordered)-n-1]
	if logCutoff == 0 {
		return math.Inf(-1)
	}
	var tail []int
	for i, logWeight := range logWeights {
		if logWeight >= logCutoff {
			tail = append(tail, i)
		}
	}
	slices.SortStableFunc(tail, func(a, b int) int { return cmp.Compare(logWeights[a], logWeights[b]) })
	tail = tail[len(tail)-n:]

	cutoff, excess := math.Exp(logCutoff), reordered[:n]
	for j, i := range tail {
		excess[j] = math.Exp(logWeights[i]) - cutoff
	}
	k, scale := fitPareto(excess)
	if math.IsNaN(k + scale) {
		return math.Inf(1)
	}
	for j, i := range tail {
		p := (float64(j) + 0.5) / float64(n)
		quantile := scale * math.Expm1(-k*math.Log1p(-p)) / k
		// No weight may exceed the largest raw one.
		logWeights[i] = min(math.Log(cutoff+quantile), 0)
	}
	return k
}

// fitPareto estimates a generalised Pareto distribution from ascending x, as the
// posterior mean over a grid of theta = -k/scale (Zhang and Stephens, 2009). It
// then shrinks k towards 1/2, by a prior worth ten observations.
func fitPareto(x []float64) (k, scale float64) {
	n := float64(len(x))
	logs := make([]float64, len(x))
	shape := func(theta float64) float64 {
		for i, v := range x {
			logs[i] = math.Log1p(-theta * v)
		}
		return vec.Sum(logs) / n
	}
	thetas := make([]float64, 30+int(math.Sqrt(n)))
	profile := make([]float64, len(thetas))
	quartile := x[int(n/4+0.5)-1]
	for j := range thetas {
		thetas[j] = 1/x[len(x)-1] + (1-math.Sqrt(float64(len(thetas))/(float64(j)+0.5)))/(3*quartile)
		k := shape(thetas[j])
		profile[j] = n * (math.Log(-thetas[j]/k) - k - 1)
	}
	var theta float64
	total := logSumExp(profile)
	for j := range thetas {
		theta += thetas[j] * math.Exp(profile[j]-total)
	}
	k = shape(theta)
	return (n*k + 10*0.5) / (n + 10), -k / theta
}

func logSumExp(x []float64) float64 {
	terms, logScale := scaledExp(x)
	return logScale + math.Log(vec.Sum(terms))
}

// scaledExp returns exp(x) over its largest element, and the log of that.
func scaledExp(x []float64) (scaled []float64, logScale float64) {
	scaled, logScale = slices.Clone(x), slices.Max(x)
	shift(scaled, -logScale)
	vec.Exp(scaled, scaled)
	return scaled, logScale
}
