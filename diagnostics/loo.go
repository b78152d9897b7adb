package diagnostics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A Point is the leave-one-out score of one observation, or group of them.
type Point struct {
	// ELPD is the log of its predictive density given all the others.
	ELPD float64
	// P is its share of the effective number of parameters.
	P float64
	// K is the Pareto shape of its importance ratios, as from PSIS.
	K float64
}

// LOOPoint scores one point from its log likelihood at each draw (Vehtari,
// Gelman and Gabry, 2017). relativeEfficiency is as for PSIS.
func LOOPoint(logLikelihood []float64, relativeEfficiency float64) Point {
	if len(logLikelihood) == 0 {
		return Point{math.NaN(), math.NaN(), math.Inf(1)}
	}
	logRatios := make([]float64, len(logLikelihood))
	vec.Affine(logRatios, -1, logLikelihood, 0)
	terms, k := PSIS(logRatios, relativeEfficiency)
	vec.AddScaled(terms, 1, logLikelihood)
	elpd := logSumExp(terms)
	inSample := logSumExp(logLikelihood) - math.Log(float64(len(logLikelihood)))
	return Point{ELPD: elpd, P: inSample - elpd, K: k}
}

// RelativeEfficiency returns the ESS of a point's likelihood over the number of
// draws, from each chain's log likelihoods. It is NaN where ESSMean is.
func RelativeEfficiency(logLikelihood [][]float64) float64 {
	all := slices.Concat(logLikelihood...)
	if len(all) == 0 {
		return math.NaN()
	}
	rest, _ := scaledExp(all)
	chains := make([][]float64, len(logLikelihood))
	for c, chain := range logLikelihood {
		chains[c], rest = rest[:len(chain)], rest[len(chain):]
	}
	return ESSMean(chains) / float64(len(all))
}

// LOO is a model's leave-one-out score.
type LOO struct {
	// ELPD is the expected log predictive density, and SE its standard error.
	ELPD, SE float64
	// P is the effective number of parameters.
	P float64
}

// SumLOO adds up the points' scores.
func SumLOO(points []Point) LOO {
	var loo LOO
	scores := make([]float64, len(points))
	for i, point := range points {
		scores[i] = point.ELPD
		loo.P += point.P
	}
	loo.ELPD, loo.SE = total(scores)
	return loo
}

// CompareLOO returns a's ELPD less b's, with the standard error of that paired
// difference. Both are NaN unless a and b have the same number of points.
func CompareLOO(a, b []Point) (difference, se float64) {
	if len(a) != len(b) {
		return math.NaN(), math.NaN()
	}
	differences := make([]float64, len(a))
	for i := range a {
		differences[i] = a[i].ELPD - b[i].ELPD
	}
	return total(differences)
}

// total returns the sum of independent terms, and its standard error.
func total(terms []float64) (sum, se float64) {
	n := float64(len(terms))
	mean, variance := stat.MeanVariance(terms, nil)
	return n * mean, math.Sqrt(n * variance)
}
