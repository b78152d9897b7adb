package models_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/posterior"
)

// Small plants are the inefficient ones, which bends the cost curve. A flatter frontier with
// inefficient large plants bends it too, and is a mode of negligible mass.
func TestNoChainStaysInTheMirroredMode(t *testing.T) {
	const rows = 100
	rng := rand.New(rand.NewPCG(1, 1))
	sample, output := &models.Sample{Cost: true, Outcome: models.Term{Name: "cost"}}, models.Term{Name: "output"}
	for row := range rows {
		size := 3 - 2*rng.ExpFloat64()*rng.Float64() - 3*rng.Float64()
		u := math.Exp(-1.5 - 0.6*size + 0.4*rng.NormFloat64())
		output.Values, sample.Outcome.Values = append(output.Values, size), append(sample.Outcome.Values, size+u+0.1*rng.NormFloat64())
		sample.Firm, sample.FirmIDs = append(sample.Firm, row), append(sample.FirmIDs, strconv.Itoa(100+row))
	}
	sample.Frontier = models.Design{models.Constant(rows), output}
	sample.Inefficiency = sample.Frontier
	model, err := mundlak.New(sample, models.Options{})
	if err != nil {
		t.Fatal(err)
	}
	fit, err := posterior.Sample(t.Context(), model, posterior.Settings{Chains: 40, Warmup: 50, Draws: 20})
	if err != nil {
		t.Fatal(err)
	}
	for chain, draws := range fit.Draws[1] {
		if elasticity := stat.Mean(draws, nil); elasticity < 0.9 {
			t.Errorf("chain %d has an output elasticity of %.2f, where the truth is 1", chain+1, elasticity)
		}
	}
}
