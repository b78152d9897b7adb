package posterior

import (
	"math"
	"testing"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

type problemChain struct{ *sampler.ProblemChain }

func (problemChain) Latent() models.Latent { return models.Latent{Transient: []float64{0.1}} }

type noSink struct{}

func (noSink) Append([]float64, models.Latent) error { return nil }

// No step is short enough for a cliff, but a wall is a bound of the prior and no fault.
func TestDivergencesAreCountedSavedAndReported(t *testing.T) {
	for drop, want := range map[float64]bool{0: false, 50: true, math.Inf(1): false} {
		state, err := sampler.NewChain(sampler.Start{Warmup: 200}, sampler.Problem{Dimension: 1, LogDensity: func(x, gradient []float64) float64 {
			if gradient != nil {
				gradient[0] = -x[0]
			}
			if x[0] > 1 {
				return -x[0]*x[0]/2 - drop
			}
			return -x[0] * x[0] / 2
		}})
		if err != nil {
			t.Fatal(err)
		}
		sample := &models.Sample{Outcome: models.Term{Values: []float64{0}}}
		chain := &Chain{State: problemChain{state}, Sums: NewSums(sample), warmup: 200, thin: 1, draw: make([]float64, 1)}
		_ = chain.Run(1000, noSink{}, func() bool { return true })
		saved, _ := chain.Sums.MarshalBinary()
		restored, result := NewSums(sample), &models.Result{}
		if err := restored.UnmarshalBinary(saved); err != nil {
			t.Fatal(err)
		}
		if addDivergences(result, restored); (len(result.Warnings) == 1) != want || !want && restored.divergences > 0 {
			t.Errorf("a drop of %v gave %d divergences, and the warnings %v", drop, restored.divergences, result.Warnings)
		}
	}
}
