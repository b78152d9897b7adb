package vec

import (
	"math"
	"testing"
)

// A chain stays about exp(shortfall) sweeps at a u where its stand-in falls short of the likelihood.
func TestASeriesFallsLittleShortOfItsRowsFarAboveItsAnchor(t *testing.T) {
	base := []float64{-1, -0.5, 0, 0.4, 0.8, 1.2, 1.8, 2.5}
	one := func(x float64) []float64 { return []float64{x} }
	series := Series{one(0), 1, one(0), one(1), one(0), one(0), one(0), one(0)}
	for _, z := range base {
		series.AddRows(one(0), one(z))
	}
	for shift := 0.0; shift <= 6; shift += 0.25 {
		node := Node{U: one(shift), LogDensity: one(math.Log(series.Factor[0])), Residual: one(0)}
		series.AddTo(&node)
		shortfall := -node.LogDensity[0]
		for _, z := range base {
			shortfall += math.Log(math.Erfc(-(z+shift)/math.Sqrt2) / 2)
		}
		if !(shortfall < 0.5) {
			t.Errorf("at a shift of %v the series is short by %.2f", shift, shortfall)
		}
	}
}
