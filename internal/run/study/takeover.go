package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// Every version of the sampler draws from the same posterior, so a newer one keeps an
// older one's draws. It cannot use the older one's tuning, and so warms up again.

func (o Options) samplerVersion() int { return sampler.Version + o.laterSampler }

// findWork looks for a model's work in a folder. If an older sampler began that work,
// the record gets the fingerprint that the work's files bear.
func findWork(folder *store.Folder, record *store.Record) (store.Work, error) {
	work, err := folder.WorkFor(*record)
	old, listed := folder.Model(record.Spec.Name)
	for version := record.Fingerprint.Sampler() - 1; version > 0 && work == store.OtherWork && err == nil; version-- {
		older := *record
		older.Fingerprint = record.Fingerprint.BegunBy(version)
		work, err = folder.WorkFor(older)
		if work == store.OwnWork || listed && old.Fingerprint.Sampler() == version {
			*record = older
			break
		}
	}
	return work, err
}

// takeOver begins a new warm-up where another version of the sampler left the chain.
func (r *chainRun) takeOver(ctx context.Context) error {
	restart := store.Restart{
		Chain: r.number, AfterDraw: r.writer.Draws(), From: r.saved.Sampler, To: r.parent.samplerVersion(), Warmup: r.parent.claim.Chains.Warmup,
	}
	r.saved.Inherited = restart.AfterDraw
	if err := r.startAtLastDraw(); err != nil {
		return r.cannotGoOn(err)
	}
	if restart.AfterDraw == 0 {
		r.parent.notef("chain %d was still warming up under version %d of the sampler, so version %d begins it again", r.number, restart.From, restart.To)
	} else {
		r.parent.notef("chain %d has %s from version %d of the sampler. Version %d goes on from the last, and tunes afresh for %s, which it discards",
			r.number, wording.Plural(restart.AfterDraw, "draw"), restart.From, restart.To, wording.Plural(restart.Warmup, "sweep"))
	}
	return r.parent.claim.RecordRestart(ctx, restart)
}

// startAtLastDraw does nothing to a chain that inherited no draws.
func (r *chainRun) startAtLastDraw() error {
	if r.saved.Inherited == 0 {
		return nil
	}
	restarter, can := r.parent.model.Bayesian.(models.Restarter)
	if !can {
		return errors.New("the model cannot start a chain at a draw")
	}
	draw, err := r.writer.LastDraw()
	if err != nil {
		return err
	}
	// The chain's first stream would repeat the random numbers of the inherited draws.
	start := r.start()
	start.Stream.Name += fmt.Sprintf(", after draw %d", r.saved.Inherited)
	state, err := restarter.ChainAt(start, draw)
	if err == nil {
		r.chain.State.Close()
		r.chain.State = state
	}
	return err
}

// restartNotes tells a reader of the results that no one sampler would repeat them.
func restartNotes(checkpoints []store.Checkpoint) []string {
	if !slices.ContainsFunc(checkpoints, func(c store.Checkpoint) bool { return c.Inherited > 0 }) {
		return nil
	}
	return []string{"One version of the sampler began the chains, and another went on from their last draws after a new warm-up. " +
		"The draws are sound, but not those of an unbroken run; run.json lists the restarts."}
}
