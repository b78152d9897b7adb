package analysis

import (
	"context"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/parallel"
)

// LOO is a model's leave-one-out score, with inefficiency integrated out.
type LOO struct {
	diagnostics.LOO
	// Unit is what is left out: "firm" or "row". Labels names each of the Points.
	Unit   string
	Labels []string
	Points []diagnostics.Point
	// Outcomes names what is predicted: the outcome, and any endogenous variables.
	Outcomes []string
	// Draws is the number used. Unreliable lists the points whose Pareto k is
	// above KLimit, worst first.
	Draws      int
	KLimit     float64
	Unreliable []int

	// scored holds what was predicted of each point, to compare with another model's.
	scored []scoredUnit
}

// LOO scores a Bayesian model by Pareto-smoothed importance sampling. threads
// changes no number.
func (f *Fit) LOO(ctx context.Context, threads int) (*LOO, error) {
	return f.loo(ctx, threads, heldNumbers)
}

// loo holds at most budget log likelihoods. On large data it takes fewer draws,
// and then several passes over them.
func (f *Fit) loo(ctx context.Context, threads, budget int) (*LOO, error) {
	draws, units, err := f.likelihoodDraws()
	if err != nil {
		return nil, err
	}
	score := &LOO{Points: make([]diagnostics.Point, units), Draws: len(draws), KLimit: diagnostics.ParetoKLimit(len(draws))}
	batch := min(max(budget/len(draws), 1), units)
	table, logLikelihood := make([]float64, batch*len(draws)), f.jointLikelihood()
	for first := 0; first < units; first += batch {
		count := min(batch, units-first)
		err := inParallel(ctx, threads, len(draws), func(s int) {
			for i, value := range logLikelihood(draws[s])[first : first+count] {
				table[i*len(draws)+s] = value
			}
		})
		if err != nil {
			return nil, err
		}
		err = inParallel(ctx, threads, count, func(i int) {
			values := table[i*len(draws):][:len(draws)]
			chains := slices.Collect(slices.Chunk(values, max(len(draws)/max(f.Chains, 1), 1)))
			score.Points[first+i] = diagnostics.LOOPoint(values, diagnostics.RelativeEfficiency(chains))
		})
		if err != nil {
			return nil, err
		}
	}
	score.LOO = diagnostics.SumLOO(score.Points)
	score.findUnreliable()
	score.describe(f.Sample, units < f.Sample.Rows() || slices.Contains(f.parameters(), meanPermanent))
	return score, nil
}

// likelihoodDraws returns as many draws as the likelihood is worth working out
// at, and its number of units.
func (f *Fit) likelihoodDraws() (draws [][]float64, units int, err error) {
	if f.Draws == nil {
		return nil, 0, ErrNotBayesian
	}
	if draws, err = f.Draws.Spaced(1); err != nil {
		return nil, 0, err
	}
	units = len(f.Model.LogLikelihood(draws[0]))
	if units != f.Sample.Firms() && units != f.Sample.Rows() {
		return nil, 0, fmt.Errorf("the log likelihood has %d units, which are neither the firms nor the rows", units)
	}
	draws, err = f.Draws.Spaced(min(max(heldNumbers/f.Sample.Rows(), 500), 4000))
	return draws, units, err
}

// inParallel is parallel.Each for work that cannot fail.
func inParallel(ctx context.Context, threads, count int, work func(i int)) error {
	return parallel.Each(ctx, threads, count, func(_, i int) error {
		work(i)
		return nil
	})
}
