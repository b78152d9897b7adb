package study

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// Chains beyond the threads take turns, so that all are of a length when a run is
// looked at or stopped. But each holds memory, so only this many begin at once.
const mostChainsInTurn = 16

// A modelRun is one process's work on one model.
type modelRun struct {
	Options
	claim *store.Claim
	model *prepare.Model
	cpu   cpuMeter
	// mayWait is false until the process has done some work, so that it makes
	// headway however short max_time is.
	mayWait bool
	sampled atomic.Bool
	// computed is true if the results were not already there.
	computed bool
}

// fit stops at the end of ctx. The end of inTime, which comes no later, stops chains.
func (r *modelRun) fit(ctx, inTime context.Context) (*store.Fit, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if r.model.Bayesian == nil {
		return r.optimise(ctx, inTime)
	}
	if err := r.announce(); err != nil {
		return nil, err
	}
	var err error
	if r.claim.Chains.TargetESS > 0 {
		err = r.sampleToTarget(ctx, inTime)
	} else {
		err = r.sample(inTime, r.claim.Chains.Draws)
	}
	if err != nil {
		return nil, err
	}
	if r.Chains != nil {
		// Of the processes that share a model's chains, the last to end summarises them.
		if done, err := chainsDone(r.claim.Model); err != nil {
			return nil, err
		} else if !done {
			return nil, ErrElsewhere
		}
	}
	return r.ensureFit(ctx, func() (*store.Fit, error) {
		return summarise(ctx, r.claim.Model, r.model.Bayesian, r.Threads)
	})
}

func (r *modelRun) optimise(ctx, inTime context.Context) (*store.Fit, error) {
	if !takesChain(r.Chains, 1) {
		return nil, ErrElsewhere
	}
	return r.ensureFit(ctx, func() (*store.Fit, error) {
		if err := r.lateness(inTime); err != nil {
			return nil, err
		}
		r.notef("fitting %s", wording.Plural(r.claim.Rows, "row"))
		result, err := r.model.Estimator.Fit(ctx, r.Threads)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		checks.AddNew(result, r.claim.Checks.Restore())
		result.Implied = impliedByEstimates(r.model.Description, result)
		return &store.Fit{Result: result}, nil
	})
}

func (r *modelRun) lateness(inTime context.Context) error {
	if r.mayWait {
		return inTime.Err()
	}
	return nil
}

func (r *modelRun) ensureFit(ctx context.Context, compute func() (*store.Fit, error)) (*store.Fit, error) {
	fit, err := r.claim.EnsureFit(ctx, func(damage *store.Damage) (*store.Fit, error) {
		if damage != nil {
			r.notef("%s, so the results are computed again", damage.Fault())
		}
		r.computed = true
		fit, err := compute()
		if err == nil {
			fit.CPUSeconds += r.cpu.take()
		}
		return fit, err
	})
	if err == nil && !r.computed {
		r.notef("already fitted, and kept")
	}
	return fit, err
}

func (r *modelRun) notef(format string, args ...any) {
	r.Display.Notef("%s: "+format, append([]any{r.claim.Spec.Name}, args...)...)
}

// announce says what sampling is about to be done, if any.
func (r *modelRun) announce() error {
	statuses, err := r.claim.Status()
	if err != nil {
		return err
	}
	chains := r.claim.Chains
	numbers := chainNumbers(r.Chains, chains.Count)
	var done int
	for _, number := range numbers {
		done += statuses[number-1].Sweeps
	}
	what := wording.Plural(len(numbers), "chain")
	if r.Chains != nil {
		what += " of " + wording.Thousands(chains.Count)
	}
	switch total := len(numbers) * sweepsFor(chains, chains.Draws); {
	case chains.TargetESS > 0:
		r.notef("%s, until every ESS is %s, to at most %s each", what, wording.Thousands(int(targetESS(chains))), wording.Plural(chains.Draws, "draw"))
	case done == 0:
		r.notef("%s, with %s each after a warm-up of %s", what, wording.Plural(chains.Draws, "draw"), wording.Thousands(chains.Warmup))
	case done < total:
		r.notef("%s, going on from %d%% to %s each", what, 100*done/total, wording.Plural(chains.Draws, "draw"))
	}
	return nil
}

// sample brings this process's chains to that many draws.
func (r *modelRun) sample(ctx context.Context, draws int) error {
	chains := r.claim.Chains
	numbers := chainNumbers(r.Chains, chains.Count)
	job := progress.Job{Title: r.claim.Spec.Name}
	runs := make([]*chainRun, len(numbers))
	for i, number := range numbers {
		runs[i] = newChainRun(r, number, draws, max(1, r.Threads/len(numbers)))
		job.Tasks = append(job.Tasks, &runs[i].task)
	}
	defer r.Display.Show(job)()

	// One chain's failure stops the rest, and is what matters most.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var group errgroup.Group
	group.SetLimit(max(r.Threads, mostChainsInTurn))
	for _, run := range runs {
		group.Go(func() error {
			err := crash.Guard(func() error { return run.run(ctx) })
			if err != nil {
				cancel()
			}
			return err
		})
	}
	if err := group.Wait(); err != nil && !errors.Is(err, ctx.Err()) {
		return err
	}
	if slices.ContainsFunc(runs, func(run *chainRun) bool { return !run.done }) {
		return ctx.Err()
	}
	return nil
}

func sweepsFor(chains *store.Chains, draws int) int { return chains.Warmup + draws*chains.Thin }

// chainsDone reports whether every chain has all its draws.
func chainsDone(model *store.Model) (bool, error) {
	statuses, err := model.Status()
	return !slices.ContainsFunc(statuses, func(s store.ChainStatus) bool { return s.Draws != model.Chains.Draws }), err
}
