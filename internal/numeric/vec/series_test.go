package vec

import (
	"math"
	"testing"
)

// seriesOf returns the series of rows at those z, and their true sum, as functions of the shift.
func seriesOf(zs ...float64) (series, sum func(shift float64) float64) {
	one := func(x float64) []float64 { return []float64{x} }
	s := Series{one(0), 1, one(0), one(1), one(0), one(0), one(0), one(0)}
	for _, z := range zs {
		s.AddRows(one(0), one(z))
	}
	series = func(shift float64) float64 {
		node := Node{U: one(shift), LogDensity: one(math.Log(s.Factor[0])), Residual: one(0)}
		s.AddTo(&node)
		return node.LogDensity[0]
	}
	return series, func(shift float64) (total float64) {
		for _, z := range zs {
			total += math.Log(math.Erfc(-(z+shift)/math.Sqrt2) / 2)
		}
		return total
	}
}

// A chain stays about exp(shortfall) sweeps at a u where its stand-in falls short of the likelihood.
func TestASeriesFallsLittleShortOfItsRowsFarAboveItsAnchor(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		series, sum := seriesOf(-1, -0.5, 0, 0.4, 0.8, 1.2, 1.8, 2.5)
		for shift := 0.0; shift <= 6; shift += 0.25 {
			if shortfall := sum(shift) - series(shift); !(shortfall < 0.5) {
				t.Errorf("at a shift of %v the series is short by %.2f", shift, shortfall)
			}
		}
	})
}

// A search for the mode would climb any excess, to a place that the true likelihood then keeps a chain from leaving.
func TestASeriesDoesNotRiseBeyondItsReach(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		series, sum := seriesOf(-9, -8, -7)
		if excess := series(100) - sum(100); !(excess < 0.5) {
			t.Errorf("the series is %.1f above its rows", excess)
		}
	})
}
