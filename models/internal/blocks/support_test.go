package blocks

import (
	"math"
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

func TestSupportsInvertAndDifferentiate(t *testing.T) {
	const step = 1e-5
	for _, support := range []models.Support{models.Real, models.Positive, models.Correlation} {
		for _, x := range []float64{-3, 0, 0.4} {
			at, below, above := Map(support, x), Map(support, x-step), Map(support, x+step)
			for name, gap := range map[string]float64{
				"inverse":   Coordinate(support, at.Value) - x,
				"slope":     (above.Value-below.Value)/(2*step) - at.Slope,
				"log slope": at.LogSlope - math.Log(at.Slope),
				"bend":      (above.LogSlope-below.LogSlope)/(2*step) - at.Bend,
			} {
				if !(math.Abs(gap) < 1e-8) {
					t.Errorf("support %d at %v: the %s is off by %v", support, x, name, gap)
				}
			}
		}
	}
}
