package frontier

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

func TestMixtureQuantileLeavesItsProbabilityAbove(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(1, 9).Draw(t, "size")
		m, laws := newMixture(size), make([][2]float64, size)
		for i := range laws {
			z, spread := rapid.Float64Range(-50, 50).Draw(t, "z"), math.Exp(rapid.Float64Range(-6, 1).Draw(t, "log spread"))
			m.set(i, z, special.LogNormalCDF(z), spread)
			laws[i] = [2]float64{z, spread}
		}
		want := rapid.SampledFrom([]float64{aboveHigh, aboveLow}).Draw(t, "probability")
		u := m.quantile(want, rapid.Float64Range(0, 5).Draw(t, "guess"), newMixture(size))
		got := 0.0
		for _, law := range laws {
			got += math.Exp(special.LogNormalCDF(law[0]-u/law[1])-special.LogNormalCDF(law[0])) / float64(size)
		}
		agree(t, "probability", []float64{got}, []float64{want}, 1e-6)
	})
}
