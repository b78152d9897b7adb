package sampler

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Thirty draws alone would miss each moment by about a fifth.
func TestGradientsGiveANormalsMomentsFromFewDraws(t *testing.T) {
	rng, points := rand.New(rand.NewPCG(1, 2)), make([]point, 30)
	for i := range points {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		points[i] = point{x: []float64{1 + 2*a, 2 * b}, gradient: []float64{-a / 2, -b / 2}}
	}
	m, draws := diagonalMetric([]float64{1, 0}, 1, 0), newCloud(2, len(points))
	draws.set(&m, points)
	mean, covariance := draws.controlledMoments()
	for j, miss := range []float64{mean[0], mean[1], covariance.At(0, 0) - 4, covariance.At(1, 1) - 4, covariance.At(0, 1)} {
		if !(math.Abs(miss) < 1e-12) {
			t.Errorf("moment %d is off by %v", j, miss)
		}
	}
}
