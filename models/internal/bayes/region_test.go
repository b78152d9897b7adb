package bayes

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
)

// Auxiliary state that stood still would leave the chain with another posterior.
func TestAConfinedTargetStillMovesItsAuxiliary(t *testing.T) {
	sample := &models.Sample{
		Outcome: models.Term{Name: "y", Values: []float64{1, 2, 4}}, Frontier: models.Design{models.Constant(3)},
		Imposed: models.Imposed{Conditions: []string{"beta[const] >= 0"}},
	}
	m := &Model{layout: blocks.Layout(blocks.Frontier(sample), blocks.MeanEfficiency("mean_efficiency", "rows"))}
	var err error
	if m.region, err = region.New(m.layout, sample, nil); err != nil {
		t.Fatal(err)
	}
	beta, auxiliary := func(theta []float64) float64 { return theta[0] + theta[1]*theta[1] }, []float64{0}
	outer, _ := m.confine(Target{
		Dimension: 2, Auxiliary: auxiliary,
		Parameters: func(dst, theta []float64) float64 { dst[0] = beta(theta); return 0 },
		Gibbs:      []func(*rand.Rand, []float64){func(_ *rand.Rand, theta []float64) { auxiliary[0] = beta(theta) }},
	})
	for _, step := range outer.Gibbs {
		step(nil, []float64{0.5, 3})
	}
	if len(outer.Auxiliary) != 1 || math.Abs(outer.Auxiliary[0]-0.5) > 1e-12 {
		t.Errorf("the auxiliary is %v, want it moved at the chain's beta of 0.5", outer.Auxiliary)
	}
}
