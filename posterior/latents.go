package posterior

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Latents gives the thinned draws of inefficiency, all chains together, in one
// order for every unit. Units are asked for in ascending order, and only of the
// parts that the model has. The answers are never written to.
type Latents interface {
	// Count returns the number of draws of each unit.
	Count() int
	// Permanent returns the draws of each of those firms.
	Permanent(firms []int) ([][]float64, error)
	// Transient returns the draws of each of those rows.
	Transient(rows []int) ([][]float64, error)
}

// LatentThin returns the default thinning of the latent draws, for chains of
// that many kept draws with that many latent units. It leaves 1,250 to 2,500
// draws in all, and as few as 500 on large data.
//
// It is a power of two that never falls as a run grows, so a longer run's latent
// draws are among those that a shorter one kept.
func LatentThin(chains, draws, units int) int {
	most := min(max(4_000_000/max(units, 1), 1000), 2500)
	thin := 1
	for chains*(draws/thin) > most && 2*thin <= draws {
		thin *= 2
	}
	return thin
}

// batchNumbers is how many latent draws are held at once.
const batchNumbers = 8 << 20

// An interval holds each unit's 95% interval of efficiency.
type interval struct{ lower, upper []float64 }

func newInterval(units int) interval {
	return interval{repeated(math.NaN(), units), repeated(math.NaN(), units)}
}

func repeated(value float64, n int) []float64 { return slices.Repeat([]float64{value}, n) }

// set reorders efficiency.
func (i interval) set(unit int, efficiency []float64) {
	quantiles := diagnostics.Quantiles(efficiency, 0.025, 0.975)
	i.lower[unit], i.upper[unit] = quantiles[0], quantiles[1]
}

// intervals holds those of the two parts of efficiency, and of their product.
type intervals struct{ permanent, transient, both interval }

// readIntervals works through the latent draws of parts of those lengths, with
// at most about budget numbers in hand.
func readIntervals(ctx context.Context, latents Latents, sample *models.Sample, firms, rows, budget int) (intervals, error) {
	found := intervals{newInterval(firms), newInterval(rows), newInterval(rows)}
	if latents.Count() == 0 {
		return found, nil
	}
	r := intervalReader{latents: latents, found: found, batch: max(budget/latents.Count(), 1)}
	r.efficiency, r.total = make([]float64, latents.Count()), make([]float64, latents.Count())
	if firms == 0 {
		return found, r.rows(ctx, lists.Range(0, rows), nil)
	}
	for batch := range slices.Chunk(lists.Range(0, firms), r.batch) {
		permanent, err := r.read(ctx, latents.Permanent, batch)
		if err != nil {
			return found, err
		}
		for k, firm := range batch {
			toEfficiency(r.efficiency, permanent[k])
			found.permanent.set(firm, r.efficiency)
		}
		var theirRows []int
		for row, firm := range sample.Firm[:rows] {
			if firm >= batch[0] && firm < batch[0]+len(batch) {
				theirRows = append(theirRows, row)
			}
		}
		err = r.rows(ctx, theirRows, func(row int) []float64 { return permanent[sample.Firm[row]-batch[0]] })
		if err != nil {
			return found, err
		}
	}
	return found, nil
}

type intervalReader struct {
	latents Latents
	found   intervals
	// batch is the number of units read at once.
	batch             int
	efficiency, total []float64
}

// rows finds those rows' intervals. permanent gives the draws of a row's firm,
// and is nil in a model without them.
func (r *intervalReader) rows(ctx context.Context, rows []int, permanent func(row int) []float64) error {
	for batch := range slices.Chunk(rows, r.batch) {
		transient, err := r.read(ctx, r.latents.Transient, batch)
		if err != nil {
			return err
		}
		for k, row := range batch {
			toEfficiency(r.efficiency, transient[k])
			r.found.transient.set(row, r.efficiency)
			if permanent != nil {
				copy(r.total, transient[k])
				vec.AddScaled(r.total, 1, permanent(row))
				toEfficiency(r.efficiency, r.total)
				r.found.both.set(row, r.efficiency)
			}
		}
	}
	return nil
}

func (r *intervalReader) read(ctx context.Context, part func([]int) ([][]float64, error), units []int) ([][]float64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	draws, err := part(units)
	if err != nil {
		return nil, err
	}
	want := len(r.efficiency)
	if len(draws) != len(units) || slices.ContainsFunc(draws, func(d []float64) bool { return len(d) != want }) {
		return nil, fmt.Errorf("the latent draws are incomplete: every firm or row should have %d", want)
	}
	return draws, nil
}
