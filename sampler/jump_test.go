package sampler

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// twoBasins has 30% of its mass near 3 with the sd 0.05, and the rest near -3 with the sd 0.3, in each of 3
// coordinates. No trajectory crosses between them. Its starts take turns.
func twoBasins() Problem {
	side := 1.0
	return Problem{
		Dimension: 3,
		Initial: func(rng *rand.Rand, x []float64) {
			side = -side
			for j := range x {
				x[j] = 3*side + 0.1*rng.NormFloat64()
			}
		},
		LogDensity: func(x, gradient []float64) float64 {
			share, mean, sd := 0.7, -3.0, 0.3
			if x[0] > 0 {
				share, mean, sd = 0.3, 3, 0.05
			}
			sum := math.Log(share)
			for j := range x {
				z := (x[j] - mean) / sd
				if sum -= z*z/2 + math.Log(sd); gradient != nil {
					gradient[j] = -z / sd
				}
			}
			return sum
		},
	}
}

func TestJumpsGiveDistantModesTheirShares(t *testing.T) {
	plan := expectZero(t, twoBasins(), 500, 400, func(x []float64) []float64 {
		if x[0] > 0 {
			z := (x[1] - 3) / 0.05
			return []float64{0.7, z*z - 1}
		}
		z := (x[1] + 3) / 0.3
		return []float64{-0.3, z*z - 1}
	})
	if len(plan.basins) != 2 {
		t.Errorf("the plan has %d basins", len(plan.basins))
	}
}

func TestAChainResumesWithItsBasins(t *testing.T) {
	const warmup = 100
	unbroken := chainOf(t, twoBasins(), 1, warmup)
	for _, sweeps := range []int{warmup - 2, 10} {
		for range sweeps {
			unbroken.Sweep()
		}
		saved, err := unbroken.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		resumed := chainOf(t, twoBasins(), 1, warmup)
		if err := resumed.UnmarshalBinary(saved); err != nil {
			t.Fatal(err)
		}
		for range 10 {
			unbroken.Sweep()
			resumed.Sweep()
		}
		if !slices.Equal(unbroken.state.at.x, resumed.state.at.x) || resumed.progress.plan.basins == nil {
			t.Errorf("the resumed chain is at %v, and the unbroken one at %v", resumed.state.at.x, unbroken.state.at.x)
		}
	}
}
