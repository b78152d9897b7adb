package study

import (
	"context"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

// nextCheck returns the first of 250, 350, 500, 700, 1000, 1400 and so on that is
// no less than draws. They depend on nothing, so neither does the stop.
func nextCheck(draws int) int {
	for scale := 1; ; scale *= 2 {
		for _, check := range []int{250 * scale, 350 * scale} {
			if check >= draws {
				return check
			}
		}
	}
}

// targetESS is never so low that a run would stop without having converged.
func targetESS(chains *store.Chains) float64 { return max(chains.TargetESS, posterior.LeastESS) }

// sampleToTarget extends the chains from one check to the next, until they meet
// the target or reach the cap.
func (r *modelRun) sampleToTarget(ctx, inTime context.Context) error {
	statuses, err := r.claim.Status()
	if err != nil {
		return err
	}
	// A chain passes a check only once it has failed, so earlier ones need no repeating.
	reached := mostDraws(statuses)
	check := targetCheck{parameters: r.model.Bayesian.Parameters(), ess: targetESS(r.claim.Chains), threads: r.Threads, suspect: -1}
	for {
		draws := min(nextCheck(reached), r.claim.Chains.Draws)
		if err := r.sample(inTime, draws); err != nil || draws == r.claim.Chains.Draws {
			return err
		}
		stored, err := r.claim.Draws()
		if err != nil {
			return err
		}
		laggard, err := check.laggard(ctx, stored)
		if err != nil {
			return err
		}
		if laggard == nil {
			r.notef("the target is met at %s a chain", wording.Plural(draws, "draw"))
			return nil
		}
		r.notef("at %s a chain, %s has ESS %.0f and R-hat %.3f", wording.Plural(draws, "draw"), laggard.Parameter, leastESS(*laggard), laggard.RHat)
		reached, r.mayWait = draws+1, r.mayWait || r.sampled.Load()
	}
}

func mostDraws(statuses []store.ChainStatus) (most int) {
	for _, status := range statuses {
		most = max(most, status.Draws)
	}
	return most
}

type targetCheck struct {
	parameters []models.Parameter
	ess        float64
	threads    int
	// suspect is the parameter that failed the last check, or -1.
	suspect int
}

// laggard returns a parameter that misses the target, or nil if none does. It
// tries the last one first, since a full check can cost more than the sampling.
func (c *targetCheck) laggard(ctx context.Context, draws *store.Draws) (*models.Estimate, error) {
	defer collectEagerly(draws)()
	if c.suspect >= 0 {
		alone, err := posterior.Diagnose(ctx, c.parameters[c.suspect:c.suspect+1], columns{draws, c.suspect}, 1)
		if err != nil {
			return nil, err
		}
		if estimate := alone.Estimates[0]; c.shortfall(estimate) > 1 {
			return &estimate, nil
		}
	}
	all, err := posterior.Diagnose(ctx, c.parameters, columns{draws, 0}, c.threads)
	if err != nil || all.Meets(c.ess) {
		return nil, err
	}
	shortfalls := make([]float64, len(c.parameters))
	for j, parameter := range c.parameters {
		if !parameter.Fixed {
			shortfalls[j] = c.shortfall(all.Estimates[j])
		}
	}
	worst := slices.Index(shortfalls, slices.Max(shortfalls))
	if !c.parameters[worst].Fixed {
		c.suspect = worst
	}
	return &all.Estimates[worst], nil
}

// shortfall is above 1 only for an estimate that misses the target.
func (c *targetCheck) shortfall(e models.Estimate) float64 {
	ratio := max(c.ess/leastESS(e), (e.RHat-1)/(posterior.MostRHat-1))
	if math.IsNaN(ratio) {
		return math.Inf(1)
	}
	return ratio
}

func leastESS(e models.Estimate) float64 { return min(e.ESSBulk, e.ESSTail) }
