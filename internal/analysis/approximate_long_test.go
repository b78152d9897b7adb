//go:build long

package analysis

import (
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
)

func TestTheIntervalsOfEveryMLModelCover(t *testing.T) {
	spatial := config.Model{Kind: "ml-spatial", Frontier: cobbDouglas + " + M"}
	spatial.Neighbours = &config.Neighbours{Coordinates: []string{"M"}, Nearest: 4}
	for _, c := range []struct {
		spec  config.Model
		sets  int
		truth []float64
	}{
		{pooledSpec, 200, pooledTruth},
		{config.Model{Kind: "ml-panel", Frontier: cobbDouglas, Inefficiency: "~ log(M)"}, 200, []float64{1, 0.4, 0.5, -2, 0.5, -4}},
		{config.Model{Kind: "gmm", Frontier: "log(Y) ~ log(K)", Endogenous: []string{"log(K)"}, Instruments: []string{"log(M)"}}, 200,
			[]float64{1, 0.4, -2, -4, 0.2, 0, 0.8, 0.5}},
		{spatial, 100, []float64{1, 0.4, 0.5, 0.05, 0.3, -2, -4}},
		{config.Model{Kind: "ml-full", Frontier: cobbDouglas, Uncorrelated: []string{"noise:u"}}, 60, []float64{1, 0.4, 0.5, -1.3, 0.01, 0.6}},
	} {
		t.Run(c.spec.Kind, func(t *testing.T) { cover(t, c.spec, 100, 3, c.sets, c.truth).check(t) })
	}
}
