package diagnostics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPSISFindsTheShapeOfAParetoTail(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, want := range []float64{0.2, 0.9} {
		logRatios := make([]float64, 100_000)
		for i := range logRatios {
			logRatios[i] = 5000 + want*rng.ExpFloat64()
		}
		logWeights, k := PSIS(logRatios, 1)
		// The estimate's sd is (1 + k) over the root of the tail's 949 draws.
		if math.Abs(k-want) > 4*(1+want)/math.Sqrt(949) || math.Abs(logSumExp(logWeights)) > 1e-12 {
			t.Errorf("k = %v, want %v; log of the total weight = %v", k, want, logSumExp(logWeights))
		}
	}
}

func TestPSISOfDegenerateRatios(t *testing.T) {
	equal := slices.Repeat([]float64{-3}, 100)
	for name, c := range map[string]struct {
		logRatios         []float64
		firstLogWeight, k float64
	}{
		"equal":    {equal, -math.Log(100), math.Inf(-1)},
		"few":      {[]float64{0, math.Log(3)}, math.Log(0.25), math.Inf(1)},
		"one zero": {append([]float64{math.Inf(-1)}, equal...), math.Inf(-1), math.Inf(-1)},
		"NaN":      {append([]float64{math.NaN()}, equal...), math.NaN(), math.Inf(1)},
		"infinite": {append([]float64{math.Inf(1)}, equal...), math.NaN(), math.Inf(1)},
		"one huge": {append([]float64{1000}, equal...), 0, math.Inf(1)},
	} {
		logWeights, k := PSIS(c.logRatios, math.NaN())
		expect(t, name+": log weight", logWeights[0], c.firstLogWeight)
		expect(t, name+": k", k, c.k)
	}
}

func TestCompareLOOPairsThePoints(t *testing.T) {
	a, b := []Point{{ELPD: -10}, {ELPD: -1}}, []Point{{ELPD: -11}, {ELPD: -4}}
	difference, se := CompareLOO(a, b)
	expect(t, "difference", difference, 4.0)
	expect(t, "se", se, 2.0)
	difference, _ = CompareLOO(a, b[:1])
	expect(t, "difference over other points", difference, math.NaN())
	expect(t, "limit at 100 draws", ParetoKLimit(100), 0.5)
	expect(t, "limit at 4000 draws", ParetoKLimit(4000), 0.7)
}
