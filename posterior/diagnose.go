package posterior

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/models"
)

// A model has converged when every parameter meets these (Vehtari and others, 2021).
const (
	MostRHat = 1.01
	LeastESS = 400
)

// concurrentDraws bounds the draws of all the columns being summarised at once,
// so that more threads do not mean more memory on a long run.
const concurrentDraws = 8 << 20

// Draws gives the kept draws of the parameters.
type Draws interface {
	// Column returns each chain's draws of one parameter, and is called from
	// several goroutines at once. It may build them in reuse, which is nil or an
	// earlier answer. Chains may be unequal or empty, and are never written to.
	Column(parameter int, reuse [][]float64) ([][]float64, error)
}

// A Diagnosis is the summary of every parameter.
type Diagnosis struct {
	Estimates []models.Estimate
	// free holds the parameters that are not Fixed.
	free []column
	// lengths holds each chain's number of draws.
	lengths []int
}

type column struct {
	name string
	diagnostics.Summary
	// identical is true when two chains have the same draws.
	identical bool
}

// Diagnose summarises each parameter, on up to threads goroutines.
func Diagnose(ctx context.Context, parameters []models.Parameter, draws Draws, threads int) (*Diagnosis, error) {
	d := new(Diagnosis)
	if len(parameters) == 0 {
		return d, nil
	}
	first, err := draws.Column(0, nil)
	if err != nil {
		return nil, err
	}
	for _, chain := range first {
		d.lengths = append(d.lengths, len(chain))
	}

	columns := make([]column, len(parameters))
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	// work begins with the first column when it is given one.
	work := func(chains [][]float64, holdsFirst bool) (err error) {
		var workspace diagnostics.Workspace
		for j := 0; ctx.Err() == nil; holdsFirst = false {
			if !holdsFirst {
				j = int(taken.Add(1))
				if j >= len(columns) {
					return nil
				}
				if chains, err = draws.Column(j, chains); err != nil {
					return err
				}
			}
			_, _, identical := diagnostics.Identical(chains)
			columns[j] = column{parameters[j].Name, workspace.Summarise(chains), identical}
		}
		return ctx.Err()
	}
	group.Go(func() error { return crash.Guard(func() error { return work(first, true) }) })
	for range min(threads, len(parameters), concurrentDraws/max(d.draws(), 1)) - 1 {
		group.Go(func() error { return crash.Guard(func() error { return work(nil, false) }) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if d.draws() > concurrentDraws/2 {
		// Left alone, the collector would let the heap grow to twice the workspace.
		runtime.GC()
	}

	for j, c := range columns {
		if !parameters[j].Fixed {
			d.free = append(d.free, c)
		}
		d.Estimates = append(d.Estimates, models.Estimate{
			Parameter: c.name, Estimate: c.Mean, SD: c.SD, Lower: c.Lower, Upper: c.Upper, Median: c.Median,
			MCSE: c.MCSE, ESSBulk: c.ESSBulk, ESSTail: c.ESSTail, RHat: c.RHat, Z: math.NaN(), P: math.NaN(),
		})
	}
	return d, nil
}

// Meets reports whether every parameter that is not Fixed has an R-hat of at
// most MostRHat, and at least that bulk and tail ESS. Identical chains never
// do, since they make both look better than they are.
func (d *Diagnosis) Meets(ess float64) bool {
	return !d.hasIdenticalChains() && !slices.ContainsFunc(d.free, func(c column) bool {
		return !(c.RHat <= MostRHat && c.leastESS() >= ess && c.Reason == "")
	})
}

func (c column) leastESS() float64 { return min(c.ESSBulk, c.ESSTail) }

// hasIdenticalChains ignores constant columns, which agree by nature.
func (d *Diagnosis) hasIdenticalChains() bool {
	moving := d.where(func(c column) bool { return c.Reason != diagnostics.Constant })
	return len(moving) > 0 && !slices.ContainsFunc(moving, func(c column) bool { return !c.identical })
}

// where returns the free parameters that meet a condition.
func (d *Diagnosis) where(condition func(column) bool) []column {
	return slices.DeleteFunc(slices.Clone(d.free), func(c column) bool { return !condition(c) })
}

// draws returns the number of draws in all.
func (d *Diagnosis) draws() (total int) {
	for _, length := range d.lengths {
		total += length
	}
	return total
}

// begun returns the lengths of the chains that have any draws.
func (d *Diagnosis) begun() []int {
	return slices.DeleteFunc(slices.Clone(d.lengths), func(length int) bool { return length == 0 })
}
