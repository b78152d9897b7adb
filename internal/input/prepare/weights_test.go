package prepare

import (
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

func TestSamplingWeightsAskForASandwichEvenWithoutAPanel(t *testing.T) {
	sample := &models.Sample{Outcome: models.Constant(2), Firm: []int{0, 1}, Weights: []float64{10, 30}}
	m := &Model{Sample: sample, Spec: config.Model{Likelihood: config.Likelihood{WeightType: "sampling"}}}
	if got := m.counted(sample); !slices.Equal(got.Cluster, sample.Firm) || !slices.Equal(got.Weights, []float64{0.5, 1.5}) || sample.Cluster != nil {
		t.Errorf("clusters %v and weights %v; the model's own clusters are %v", got.Cluster, got.Weights, sample.Cluster)
	}
}
