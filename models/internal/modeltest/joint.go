package modeltest

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

const (
	// A case makes up to 20,000 comparisons, and there are about 60 cases.
	criticalZ = 6
	// steps is the length of each run of Geweke's successive-conditional sampler.
	steps = 2
	// Fitting the leaps' proposal costs more than all the other moves, so only some runs do.
	independenceEvery = 4
)

// A tally sums, over independent runs, how much one move changed each statistic.
type tally struct {
	name              string
	run, sum, squares []float64
	tried, moved      int
}

func (a *tally) add(before, after []float64) {
	if a.run == nil {
		a.run, a.sum, a.squares = make([]float64, len(after)), make([]float64, len(after)), make([]float64, len(after))
	}
	vec.AddScaled(before, -1, after)
	vec.AddScaled(a.run, 1, before)
	a.tried++
	if vec.Dot(before, before) > 1e-12 {
		a.moved++
	}
}

func (a *tally) endRun() {
	vec.AddScaled(a.sum, 1, a.run)
	vec.AddProduct(a.squares, a.run, a.run)
	clear(a.run)
}

// worst returns the largest z of a mean change. Rounding alone counts as none.
func (a *tally) worst() (z float64) {
	for j, sum := range a.sum {
		z = max(z, math.Abs(sum)/math.Sqrt(a.squares[j]+1e-12))
	}
	return z
}

// JointFailures is the joint-distribution test of Geweke (2004), for each move apart.
//
// Parameters drawn from the prior, with inefficiency and data simulated from them,
// are a draw from the joint distribution, and a right move leaves them one. So no
// function of them changes on average. Each run alternates simulation with all the
// moves. Runs are independent, which gives the z test an honest variance.
func JointFailures(t testing.TB, c, simulator Case, runs int) (failures []string) {
	rng, truth := c.rng(), simulator.build(t, c.Sample)
	var pilot [][]float64
	for range 100 {
		draw := truth.DrawPrior(rng)
		model, _, latent := c.simulate(t, truth, draw, rng)
		pilot = append(pilot, features(model, draw, latent))
	}
	squash := newSquash(pilot)

	var tallies []tally
	// A wrong posterior shows in all the moves together, each of which takes only a part of the way to it.
	together := tally{name: "the whole sequence"}
	for run := range runs {
		draw := truth.DrawPrior(rng)
		for range steps {
			model, chain, latent := c.simulate(t, truth, draw, rng)
			before := squash.products(features(model, draw, latent))
			start := slices.Clone(before)
			// With so few nodes the sums are far from the integrals, and must be exact all the same.
			probes := chain.Probes(2 + run%3)
			if run%independenceEvery == 0 {
				probes = append(probes, chain.IndependenceProbe(2+run%3))
			}
			for i, move := range probes {
				if i == len(tallies) {
					tallies = append(tallies, tally{name: move.Name})
				}
				move.Do()
				chain.Parameters(draw)
				after := squash.products(features(model, draw, chain.Latent()))
				tallies[i].add(before, after)
				before = after
			}
			together.add(start, before)
		}
		together.endRun()
		for i := range tallies {
			tallies[i].endRun()
		}
	}
	for _, a := range append(tallies, together) {
		if z := a.worst(); z > criticalZ || math.IsNaN(z) {
			failures = append(failures, fmt.Sprintf("%s changes the joint distribution: z = %.1f", a.name, z))
		}
		if a.moved < a.tried/5 {
			failures = append(failures, fmt.Sprintf("%s moved only %d times in %d, which proves little", a.name, a.moved, a.tried))
		}
	}
	return failures
}

// Joint runs JointFailures on the first and the last case. The long tests take every case, and make more runs.
func Joint(t *testing.T, cases []Case, runs int) {
	for i, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if i > 0 && i < len(cases)-1 {
				testkit.Slow(t)
			}
			t.Parallel()
			for _, failure := range JointFailures(t, c, c, runs*testkit.Effort) {
				t.Error(failure)
			}
		})
	}
}
