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
	"github.com/bsfa-go/bsfa/internal/tally"
	"github.com/bsfa-go/bsfa/models"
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
}

// An openChain is a chain in memory, and where its draws go.
type openChain struct {
	models.Chain
	settings store.Chains
	writer   *store.ChainWriter
	sums     *tally.Sums
	draw     []float64
	// sweeps counts from the chain's start, and cpuSeconds over all its sittings.
	sweeps     int
	cpuSeconds float64
}

func newChainRun(parent *modelRun, number, draws, threads int) *chainRun {
	chains := parent.claim.Chains
	return &chainRun{parent: parent, number: number, draws: draws, threads: threads,
		task: progress.Task{Label: fmt.Sprint("chain ", number), Total: sweepsFor(chains, draws), Warmup: chains.Warmup}}
}

// run returns no error when ctx stops it, and leaves done false.
func (r *chainRun) run(ctx context.Context) error {
	started, err := r.start()
	if err != nil {
		return err
	}
	defer started.Close()
	chain, err := r.open(started)
	if err != nil {
		return err
	}
	r.task.Begin(chain.sweeps)
	if r.done = chain.sweeps >= r.task.Total; r.done || r.parent.lateness(ctx) != nil {
		return nil
	}
	if err := r.parent.claim.DropFit(ctx); err != nil {
		return err
	}
	if other := chain.writer.OtherKernels; len(other) > 0 {
		r.parent.notef("chain %d ran on %s kernels and goes on with %s: its draws are sound, but not those of an unbroken run",
			r.number, strings.Join(other, " and "), vec.Kernels())
	}

	every := cmp.Or(r.parent.CheckpointEvery, DefaultCheckpointEvery)
	for wait := min(firstCheckpoint, every); ; wait = min(2*wait, every) {
		if err := chain.sweepFor(ctx, wait, &r.task); err != nil {
			return err
		}
		if err := chain.save(r.parent.cpu.take()); err != nil {
			return err
		}
		r.parent.sampled.Store(true)
		if r.done = chain.sweeps >= r.task.Total; r.done || ctx.Err() != nil {
			return nil
		}
	}
}

func (r *chainRun) start() (models.Chain, error) {
	claim := r.parent.claim
	stream := sampler.Stream{Seed: claim.Chains.Seed, Name: claim.Spec.Name, Number: r.number}
	return r.parent.model.Bayesian.NewChain(sampler.Start{Stream: stream, Warmup: claim.Chains.Warmup, Threads: r.threads})
}

// open moves a chain from its start to its checkpoint, if it has one.
func (r *chainRun) open(started models.Chain) (*openChain, error) {
	claim, latent := r.parent.claim, started.Latent()
	units := len(latent.Permanent) + len(latent.Transient)
	writer, err := claim.OpenChain(store.ChainSetup{
		Chain: r.number, Draws: r.draws, Latent: latent, Kernels: vec.Kernels(), PartNumbers: r.parent.PartNumbers,
		LatentThin: cmp.Or(claim.Chains.LatentThin, tally.LatentThin(claim.Chains.Count, r.draws, units)),
	})
	if err != nil {
		return nil, err
	}
	if writer.Damage != nil {
		r.parent.notef("%s, so chain %d is computed again from its start", writer.Damage.Fault(), r.number)
	}
	saved := writer.Checkpoint
	chain := &openChain{
		Chain: started, settings: *claim.Chains, writer: writer, sums: tally.NewSums(r.parent.model.Sample),
		draw: make([]float64, len(claim.Parameters)), sweeps: saved.Sweeps, cpuSeconds: saved.CPUSeconds,
	}
	if saved.Sweeps == 0 || saved.Sweeps >= r.task.Total {
		return chain, nil
	}
	if err := cmp.Or(chain.UnmarshalBinary(saved.State), chain.sums.UnmarshalBinary(saved.Sums)); err != nil {
		return nil, fmt.Errorf("this bsfa cannot go on from the checkpoint of chain %d (%w); "+
			"use the version that began the run, or start again with --fresh", r.number, err)
	}
	return chain, nil
}

// sweepFor sweeps at least once, and then until the task is done, ctx ends or
// the time is up. A sweep can be so quick that the loop must not read the clock.
func (c *openChain) sweepFor(ctx context.Context, duration time.Duration, task *progress.Task) error {
	var timeUp atomic.Bool
	defer time.AfterFunc(duration, func() { timeUp.Store(true) }).Stop()
	thin := c.settings.Thin
	nextDraw := c.settings.Warmup + (max(0, c.sweeps-c.settings.Warmup)/thin+1)*thin
	for {
		c.Sweep()
		if c.sweeps++; c.sweeps == nextDraw {
			nextDraw += thin
			c.Parameters(c.draw)
			latent := c.Latent()
			c.sums.Add(latent)
			if err := c.writer.Append(c.draw, latent); err != nil {
				return err
			}
		}
		task.Set(c.sweeps)
		if c.sweeps >= task.Total || timeUp.Load() || ctx.Err() != nil {
			return nil
		}
	}
}

func (c *openChain) save(cpuSeconds float64) (err error) {
	c.cpuSeconds += cpuSeconds
	checkpoint := store.Checkpoint{Sweeps: c.sweeps, CPUSeconds: c.cpuSeconds}
	if checkpoint.State, err = c.MarshalBinary(); err != nil {
		return err
	}
	if checkpoint.Sums, err = c.sums.MarshalBinary(); err != nil {
		return err
	}
	return c.writer.Save(checkpoint)
}
