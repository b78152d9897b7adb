package sampler

import (
	"slices"
	"testing"
)

// The billiard places its walls as if there were no warps. One that moved a walled coordinate
// would put them inside the region, and no trajectory would reach what lies behind them.
func TestASparedWarpLeavesWalledCoordinatesAlone(t *testing.T) {
	for driver := range 3 {
		for _, tilt := range []float64{0, 0.5} {
			list := func(value float64) []float64 { return slices.Repeat([]float64{value}, 3) }
			w := warp{driver, list(0), list(0.7), list(0.2), list(0.3), lean{tilt, 0.2, 0.3}}
			w.bend[driver], w.rate[driver] = 0, 0
			w.spare([]bool{true, false})
			x := list(1.5)
			if w.apply(x, list(0)); x[0] != 1.5 || driver > 0 && slices.Equal(x, list(1.5)) {
				t.Errorf("driver %d with the tilt %g moves 1.5 to %v", driver, tilt, x)
			}
		}
	}
}
