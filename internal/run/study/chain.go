package study

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/sampler"
)

// Checkpoints start this close together, so that `summary` soon has something to show.
const firstCheckpoint = time.Second

// A chainRun brings one chain from its checkpoint to a number of draws.
type chainRun struct {
	parent                 *modelRun
	number, draws, threads int
	task                   progress.Task
	done                   bool

	chain  *posterior.Chain
	writer *store.ChainWriter
	// saved is the last checkpoint.
	saved store.Checkpoint
}

func newChainRun(parent *modelRun, number, draws, threads int) *chainRun {
	chains := parent.claim.Chains
	return &chainRun{parent: parent, number: number, draws: draws, threads: threads,
		task: progress.Task{Label: fmt.Sprint("chain ", number), Total: sweepsFor(chains, draws), Warmup: chains.Warmup}}
}

// run returns no error when ctx stops it, and leaves done false.
func (r *chainRun) run(ctx context.Context) error {
	model, chains := r.parent.model.Bayesian, r.parent.claim.Chains
	state, err := model.NewChain(r.start())
	if err != nil {
		return err
	}
	r.chain = posterior.NewChain(model, state, chains.Warmup, chains.Thin)
	defer r.close()
	if err := r.open(); err != nil {
		return err
	}
	r.task.Begin(r.saved.Position(chains))
	r.done = r.writer.Draws() >= r.draws
	if r.done || r.parent.lateness(ctx) != nil {
		return nil
	}
	if err := r.resume(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	if err := r.parent.claim.DropFit(ctx); err != nil {
		return err
	}

	every := cmp.Or(r.parent.CheckpointEvery, DefaultCheckpointEvery)
	for wait := min(firstCheckpoint, every); ; wait = min(2*wait, every) {
		if err := r.sweepFor(ctx, wait); err != nil {
			return err
		}
		if err := r.save(); err != nil {
			return err
		}
		r.parent.sampled.Store(true)
		r.done = r.writer.Draws() >= r.draws
		if r.done || ctx.Err() != nil {
			return nil
		}
	}
}

// close frees the chain's memory too, which the chains that wait their turn need.
func (r *chainRun) close() {
	r.chain.State.Close()
	r.chain, r.writer, r.saved = nil, nil, store.Checkpoint{}
}

func (r *chainRun) start() sampler.Start {
	claim := r.parent.claim
	stream := sampler.Stream{Seed: claim.Chains.Seed, Name: claim.Spec.Name, Number: r.number}
	return sampler.Start{Stream: stream, Warmup: claim.Chains.Warmup, Threads: r.threads}
}

// open checks the chain's files, and reads its checkpoint.
func (r *chainRun) open() (err error) {
	claim, latent := r.parent.claim, r.chain.State.Latent()
	units := len(latent.Permanent) + len(latent.Transient)
	r.writer, err = claim.OpenChain(store.ChainSetup{
		Chain: r.number, Draws: r.draws, Latent: latent, Kernels: vec.Kernels(), PartNumbers: r.parent.PartNumbers,
		LatentThin: cmp.Or(claim.Chains.LatentThin, posterior.LatentThin(claim.Chains.Count, r.draws, units)),
	})
	if err != nil {
		return err
	}
	if r.writer.Damage != nil {
		r.parent.notef("%s, so chain %d is computed again from its start", r.writer.Damage.Fault(), r.number)
	}
	r.saved = r.writer.Checkpoint
	return nil
}

// resume moves the chain from its start to its checkpoint, if it has one.
func (r *chainRun) resume(ctx context.Context) error {
	if r.saved.Sweeps == 0 {
		return nil
	}
	err := r.chain.Sums.UnmarshalBinary(r.saved.Sums)
	if r.saved.Sampler != r.parent.samplerVersion() && err == nil {
		return r.takeOver(ctx)
	}
	if other := r.writer.OtherKernels; len(other) > 0 {
		r.parent.notef("chain %d ran on %s kernels and goes on with %s: its draws are sound, but not those of an unbroken run",
			r.number, strings.Join(other, " and "), vec.Kernels())
	}
	r.chain.Sweeps = r.saved.Sweeps
	if err = cmp.Or(err, r.startAtLastDraw(), r.chain.State.UnmarshalBinary(r.saved.State)); err != nil {
		return r.cannotGoOn(err)
	}
	return nil
}

func (r *chainRun) cannotGoOn(cause error) error {
	return fmt.Errorf("this bsfa cannot go on from the checkpoint of chain %d (%w); "+
		"use the version that began the run, or start again with --fresh", r.number, cause)
}

// sweepFor sweeps at least once, and then until the chain is done, ctx ends or
// the time is up. A sweep can be so quick that the loop must not read the clock.
func (r *chainRun) sweepFor(ctx context.Context, duration time.Duration) error {
	var timeUp atomic.Bool
	defer time.AfterFunc(duration, func() { timeUp.Store(true) }).Stop()
	inheritedSweeps := r.saved.Inherited * r.parent.claim.Chains.Thin
	return r.chain.Run(r.draws-r.saved.Inherited, r.writer, func() bool {
		r.task.Set(inheritedSweeps + r.chain.Sweeps)
		return !timeUp.Load() && ctx.Err() == nil
	})
}

func (r *chainRun) save() (err error) {
	r.saved.Sampler, r.saved.Sweeps = r.parent.samplerVersion(), r.chain.Sweeps
	r.saved.CPUSeconds += r.parent.cpu.take()
	if r.saved.State, err = r.chain.State.MarshalBinary(); err != nil {
		return err
	}
	if r.saved.Sums, err = r.chain.Sums.MarshalBinary(); err != nil {
		return err
	}
	return r.writer.Save(r.saved)
}
