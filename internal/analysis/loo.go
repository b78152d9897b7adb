package analysis

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/models"
)

// ErrDependentRows is the answer of LOO to a model with a spatial lag of its outcome.
var ErrDependentRows = errors.New("each row's outcome is in its neighbours' equations, so no row can be left out alone")

// LOO is a model's leave-one-out score, with inefficiency integrated out.
type LOO struct {
	diagnostics.LOO
	// Unit is what is left out: "firm" or "row". Labels names each of the Points.
	Unit   string
	Labels []string
	Points []diagnostics.Point
	// Unreliable lists the points whose Pareto k is above KLimit, worst first.
	KLimit     float64
	Unreliable []int

	// scored holds what was predicted of each point, to compare with another model's.
	scored []scoredUnit
	// copies has each point's frequency weight, or is nil. A point is one copy, and the totals count them all.
	copies []float64
}

// LOO scores a Bayesian model by Pareto-smoothed importance sampling. threads
// changes no number.
func (f *Fit) LOO(ctx context.Context, threads int) (*LOO, error) {
	return f.loo(ctx, threads, heldNumbers)
}

// loo holds at most budget log likelihoods. On large data it takes fewer draws,
// and then several passes over them.
func (f *Fit) loo(ctx context.Context, threads, budget int) (*LOO, error) {
	likelihood, draws, err := f.likelihoodDraws()
	if err != nil {
		return nil, err
	}
	if likelihood.Unit() == models.ByPeriod {
		return nil, ErrDependentRows
	}
	units := f.Sample.Rows()
	if likelihood.Unit() == models.ByFirm {
		units = f.Sample.Firms()
	}
	score := &LOO{Points: make([]diagnostics.Point, units), KLimit: diagnostics.ParetoKLimit(len(draws))}
	batch := min(max(budget/len(draws), 1), units)
	table := make([]float64, batch*len(draws))
	totals, copies := make([]float64, len(draws)), unitCopies(f.Sample, likelihood.Unit())
	for first := 0; first < units; first += batch {
		count := min(batch, units-first)
		err := inParallel(ctx, threads, len(draws), func(s int) {
			densities := likelihood.LogDensities(draws[s])
			totals[s] = sumCopies(densities, copies)
			for i, value := range densities[first : first+count] {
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
	score.LOO, score.copies, f.logLikelihoods = diagnostics.SumLOO(score.Points), copies, totals
	if score.copies != nil {
		score.ELPD, score.SE = score.total(func(i int) float64 { return score.Points[i].ELPD })
		score.P, _ = score.total(func(i int) float64 { return score.Points[i].P })
	}
	score.findUnreliable()
	score.describe(f.Sample, likelihood.Unit() == models.ByFirm)
	return score, nil
}

// unitCopies returns each unit's frequency weight, or nil for a sample with none.
func unitCopies(sample *models.Sample, unit models.Unit) []float64 {
	if sample.Weights == nil || unit != models.ByFirm {
		return sample.Weights
	}
	return groupMeans(sample.Weights, nil, sample.Firm, sample.Firms())
}

func sumCopies(values, copies []float64) float64 {
	if copies == nil {
		return floats.Sum(values)
	}
	return floats.Dot(values, copies)
}

// total sums a figure of each point over all its copies, and gives that sum's standard error.
func (l *LOO) total(figure func(point int) float64) (sum, se float64) {
	values, count := make([]float64, len(l.copies)), floats.Sum(l.copies)
	for i := range values {
		values[i] = figure(i)
	}
	mean, variance := stat.MeanVariance(values, l.copies)
	return count * mean, math.Sqrt(count * variance)
}

// likelihoodDraws returns the likelihood, and as many draws as it is worth working out at.
func (f *Fit) likelihoodDraws() (models.Likelihood, [][]float64, error) {
	if f.Draws == nil {
		return nil, nil, ErrNotBayesian
	}
	likelihood, err := f.Model.(models.Model).Likelihood(f.Sample)
	if err != nil {
		return nil, nil, err
	}
	draws, err := f.Draws.Spaced(min(max(heldNumbers/f.Sample.Rows(), 500), 4000))
	return likelihood, draws, err
}

// inParallel is parallel.Each for work that cannot fail.
func inParallel(ctx context.Context, threads, count int, work func(i int)) error {
	return parallel.Each(ctx, threads, count, func(_, i int) error {
		work(i)
		return nil
	})
}
