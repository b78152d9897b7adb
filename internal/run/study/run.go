// Package study joins the others: it plans a config's models into a run folder,
// runs them, and resumes them.
package study

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// DefaultCheckpointEvery leaves time to write a checkpoint within 30 seconds of the last.
const DefaultCheckpointEvery = 20 * time.Second

var (
	// ErrStopped ends a model that a signal or max_time stopped.
	ErrStopped = errors.New("stopped early")
	// ErrElsewhere ends a model that has had this process's share of its chains,
	// and waits for the rest.
	ErrElsewhere = errors.New("waiting for other chains")

	errMaxTime = errors.New("chains.max_time was reached")
)

// Options are what a run takes from the command line. None changes a result.
type Options struct {
	Dir, Version string
	// Chains lists the chains to run, and is nil for all. A model that has no
	// chains goes with chain 1.
	Chains []int
	// Threads is at least 1.
	Threads int
	Fresh   bool
	// CheckpointEvery is 0 for DefaultCheckpointEvery.
	CheckpointEvery time.Duration
	Display         *progress.Display

	// Tests inject faults through Disk, and make parts small with PartNumbers.
	Disk        store.Disk
	PartNumbers int
	// laterSampler makes this program pass for one that is so many versions of the sampler newer.
	laterSampler int
}

// An Outcome is how one model ended.
type Outcome struct {
	Model       *store.Model
	Description models.Description
	// Exactly one of Fit and Err is set.
	Fit *store.Fit
	Err error
	// Sampled is true if some chain made headway.
	Sampled bool
}

// Run fits a study's models one after another, and reports each as it ends. It
// returns an error only if it could not begin. When ctx ends, the chains are
// saved where they stand.
func Run(ctx context.Context, study *prepare.Study, options Options, report func(Outcome)) error {
	claims, err := claim(ctx, study, options)
	if err != nil {
		return stoppedBy(ctx, err)
	}
	defer releaseAll(claims)

	// max_time stops chains, and lets no more work begin. It interrupts nothing
	// that has no checkpoint, since that might then never finish.
	inTime, cancel := ctx, func() {}
	if limit := study.Config.Chains.MaxTime; limit > 0 {
		inTime, cancel = context.WithTimeoutCause(ctx, limit, errMaxTime)
	}
	defer cancel()
	worked := false
	for i, claim := range claims {
		run := &modelRun{Options: options, claim: claim, model: study.Models[i], mayWait: worked}
		outcome := Outcome{Model: claim.Model, Description: run.model.Description}
		run.cpu.take()
		err := crash.Guard(func() (err error) { outcome.Fit, err = run.fit(ctx, inTime); return err })
		if err != nil {
			outcome.Fit, outcome.Err = nil, stoppedBy(inTime, err)
			if !errors.Is(outcome.Err, ErrStopped) && !errors.Is(err, ErrElsewhere) {
				// A full disk may refuse this too. The outcome still reports the failure.
				_ = claim.RecordFailure(err)
			}
		}
		claim.Release()
		outcome.Sampled = run.sampled.Load()
		worked = worked || outcome.Sampled || run.computed
		report(outcome)
	}
	return nil
}

// Reserve writes a study's models to its folder, for other processes to fit.
func Reserve(ctx context.Context, study *prepare.Study, options Options) error {
	claims, err := claim(ctx, study, options)
	releaseAll(claims)
	return err
}

func releaseAll(claims []*store.Claim) {
	for _, claim := range claims {
		claim.Release()
	}
}

// stoppedBy turns the end of ctx into ErrStopped, with the reason.
func stoppedBy(ctx context.Context, err error) error {
	if ctx.Err() == nil {
		return err
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Cause(ctx)) {
		return fmt.Errorf("%w (%w)", ErrStopped, context.Cause(ctx))
	}
	return err
}
