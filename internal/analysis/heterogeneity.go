package analysis

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// A FirmSkew is the skewness of the firms' mean residuals, positive towards
// inefficiency. Only that tells lasting inefficiency from other lasting differences.
type FirmSkew struct {
	Observed float64
	// Needed is the larger of two bounds: the skewness that normal firm effects
	// reach 1 time in 20, and that which the model's own data fall short of as rarely.
	Needed float64
}

// FirmSkew simulates at the estimates, with a stream that depends on the model's seed
// and name alone. It returns nil unless the model has lasting inefficiency in a panel, and no firm effects or classes.
func (f *Fit) FirmSkew(model models.Model) *FirmSkew {
	const z95 = 1.6448536269514722
	// One more data set falls below the k'th least of 20k - 1 exactly 1 time in 20, so large samples can do with few.
	k := min(max(200_000/f.Sample.Rows(), 1), 10)
	if models.EffectsOf(model) != models.NoEffects || f.Layout.Classes() != nil {
		return nil
	}
	if !f.Sample.IsPanel() || !slices.ContainsFunc(model.Components(), func(c models.Component) bool { return c.Unit == models.ByFirm || c.Scaled }) {
		return nil
	}
	estimates := f.estimates()
	skew := func(sample *models.Sample) float64 {
		e, _ := f.residuals(sample, estimates)
		skewness := stat.Skew(groupMeans(e, nil, sample.Firm, sample.Firms()), nil)
		if sample.Cost {
			return skewness
		}
		return -skewness
	}
	rng := rand.New(sampler.Stream{Seed: f.Spec.Seed, Name: f.Spec.Name + " firm skew"}.Source())
	found := &FirmSkew{skew(f.Sample), z95 * math.Sqrt(6/float64(f.Sample.Firms()))}
	simulated := make([]float64, 20*k-1)
	for s := range simulated {
		sample, _, err := model.Simulate(estimates, rng)
		if err != nil {
			// Not every term can be built again from simulated variables. The first bound still holds.
			return found
		}
		simulated[s] = skew(sample)
	}
	slices.Sort(simulated)
	found.Needed = max(found.Needed, simulated[k-1])
	return found
}
