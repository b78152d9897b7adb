// Package posterior runs a Bayesian model's chains and summarises them. Sample does both
// in memory. For draws that are kept elsewhere, run each Chain into a Sink, and
// give them to Summarise, which reads a column or a few units at a time.
package posterior

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// Settings describes the chains. A zero takes the default.
type Settings struct {
	// Chains is their number: 4.
	Chains int
	// Warmup is the number of sweeps that tune each chain, and are discarded: 1000.
	Warmup int
	// Draws is the number kept from each chain: 5000.
	Draws int
	// Thin is the number of sweeps to a draw: 1.
	Thin int
	// LatentThin keeps the inefficiency of every so many draws. The default
	// keeps about 2,000 in all.
	LatentThin int
	// Seed and Name choose the random streams, and have no defaults. With a
	// config's seed and its name for the model, the draws are those of bsfa run.
	Seed int64
	Name string
	// Threads is how many goroutines may work at once: one for each CPU. It
	// changes no draw.
	Threads int
}

// A Fit is a model's posterior.
type Fit struct {
	// Result says whether the chains converged: look before using any figure.
	Result *models.Result
	// Draws is indexed by parameter, in the order of Result.Estimates, then by
	// chain and iteration.
	Draws [][][]float64
	// Permanent holds the thinned draws of each firm's inefficiency, and Transient
	// those of each row's, with the chains end to end. Either is nil in a model
	// that lacks it.
	Permanent, Transient [][]float64
}

// Sample runs a model's chains in parallel, and summarises them. Chains that do
// not converge give a Result that says so, and no error.
func Sample(ctx context.Context, model models.Bayesian, settings Settings) (*Fit, error) {
	s, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	records := make([]record, s.Chains)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(s.Threads)
	for c := range records {
		group.Go(func() error {
			return crash.Guard(func() error { return records[c].run(running, model, s, c+1) })
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}

	fit := collect(records)
	source := inMemory{fit}
	run := Run{Model: model, Draws: source, Latents: source, LatentThin: records[0].latentThin, Threads: s.Threads}
	for _, r := range records {
		run.Sums = append(run.Sums, r.sums)
	}
	if fit.Result, err = Summarise(ctx, run); err != nil {
		return nil, err
	}
	return fit, nil
}

func (s Settings) withDefaults() (Settings, error) {
	if min(s.Chains, s.Warmup, s.Draws, s.Thin, s.LatentThin, s.Threads) < 0 {
		return s, fmt.Errorf("posterior: no setting but Seed may be negative, and zero takes the default: got %+v", s)
	}
	s.Chains, s.Warmup = cmp.Or(s.Chains, 4), cmp.Or(s.Warmup, 1000)
	s.Draws, s.Thin = cmp.Or(s.Draws, 5000), cmp.Or(s.Thin, 1)
	s.Threads = cmp.Or(s.Threads, runtime.GOMAXPROCS(0))
	return s, nil
}

func (r *record) run(ctx context.Context, model models.Bayesian, s Settings, number int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	state, err := model.NewChain(sampler.Start{
		Stream:  sampler.Stream{Seed: s.Seed, Name: s.Name, Number: number},
		Warmup:  s.Warmup,
		Threads: max(s.Threads/s.Chains, 1),
	})
	if err != nil {
		return fmt.Errorf("chain %d: %w", number, err)
	}
	defer state.Close()
	chain := NewChain(model, state, s.Warmup, s.Thin)
	r.settings, r.sums = s, chain.Sums
	return cmp.Or(chain.Run(s.Draws, r, func() bool { return ctx.Err() == nil }), ctx.Err())
}
