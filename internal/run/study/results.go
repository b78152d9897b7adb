package study

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

// unfinishedCode is that of the warning on results from chains that have not ended.
const unfinishedCode = "unfinished"

// Result returns a model's results. For chains that have not ended it summarises
// the draws so far, which never count as converged. It writes nothing, and
// returns store.ErrUnfinished if there is nothing to show.
func Result(ctx context.Context, stored *store.Model) (*store.Fit, error) {
	fit, err := savedResult(stored)
	if !errors.Is(err, store.ErrUnfinished) || stored.Chains == nil {
		return fit, err
	}
	model, err := Rebuild(stored)
	if err != nil {
		return nil, err
	}
	return resultSoFar(ctx, stored, model)
}

// savedResult does not take a run's removal of old results, file by file, for damage.
func savedResult(stored *store.Model) (*store.Fit, error) {
	fit, err := stored.Fit()
	if !store.IsDamage(err) {
		return fit, err
	}
	if stored.Running() {
		return nil, store.ErrUnfinished
	}
	// The run may have ended since.
	return stored.Fit()
}

func resultSoFar(ctx context.Context, stored *store.Model, model models.Bayesian) (*store.Fit, error) {
	fit, err := summarise(ctx, stored, model, runtime.GOMAXPROCS(0))
	if store.IsDamage(err) && stored.Running() {
		// A running chain may just have replaced its latent files with thinner ones.
		fit, err = summarise(ctx, stored, model, runtime.GOMAXPROCS(0))
	}
	if err != nil || fit.Chains == stored.Chains.Count && fit.Draws == stored.Chains.Draws {
		return fit, err
	}
	fit.Converged = false
	fit.Warnings = slices.Insert(fit.Warnings, 0, models.Warning{Code: unfinishedCode, Message: fmt.Sprintf(
		"The chains have not finished. These figures rest on the first %s of %s, and will change.",
		wording.Plural(fit.Draws, "draw"), wording.Plural(fit.Chains, "chain"))})
	return fit, nil
}

// Provisional reports whether results are from chains that have not ended.
func Provisional(fit *store.Fit) bool {
	return slices.ContainsFunc(fit.Warnings, func(w models.Warning) bool { return w.Code == unfinishedCode })
}

// SaveResult saves the results of a model whose chains have all ended, if the
// last of their processes did not. It does nothing to any other model.
func SaveResult(ctx context.Context, stored *store.Model) error {
	if stored.Chains == nil {
		return nil
	}
	if done, err := chainsDone(stored); err != nil || !done {
		return err
	}
	model, err := Rebuild(stored)
	if err != nil {
		return err
	}
	var cpu cpuMeter
	cpu.take()
	_, err = stored.ClaimResults(model.Sample()).EnsureFit(ctx, func(*store.Damage) (*store.Fit, error) {
		fit, err := summarise(ctx, stored, model, runtime.GOMAXPROCS(0))
		if err == nil {
			fit.CPUSeconds += cpu.take()
		}
		return fit, err
	})
	return err
}

// summarise makes results from the draws in the folder.
func summarise(ctx context.Context, stored *store.Model, model models.Bayesian, threads int) (*store.Fit, error) {
	draws, err := stored.Draws()
	if err != nil {
		return nil, err
	}
	defer collectEagerly(draws)()
	fit := &store.Fit{Chains: draws.Chains, Draws: draws.PerChain, LatentThin: draws.LatentThin, Kernels: draws.Kernels}
	run := posterior.Run{Model: model, Draws: columns{draws, 0}, Latents: latents{draws}, LatentThin: draws.LatentThin, Threads: threads}
	for _, checkpoint := range draws.Checkpoints {
		sums := posterior.NewSums(model.Sample())
		if err := sums.UnmarshalBinary(checkpoint.Sums); err != nil {
			return nil, err
		}
		run.Sums, fit.CPUSeconds = append(run.Sums, sums), fit.CPUSeconds+checkpoint.CPUSeconds
	}
	if fit.Result, err = posterior.Summarise(ctx, run); err != nil {
		return nil, err
	}
	if fit.Implied, err = impliedByDraws(ctx, model.(models.Description), run); err != nil {
		return nil, err
	}
	analysed := &analysis.Fit{
		Spec: stored.Spec, Sample: model.Sample(), Layout: model.(models.Description).Layout(), Result: fit.Result, Model: model, Draws: draws, Chains: draws.Chains,
	}
	imposed, err := analysed.ImposedFindings(ctx, threads)
	if err != nil {
		return nil, err
	}
	fit.Add(imposed)
	instruments, err := analysed.InstrumentFindings(ctx, threads)
	if err != nil {
		return nil, err
	}
	fit.Add(instruments)
	hypotheses, err := analysed.HypothesisFindings()
	if err != nil {
		return nil, err
	}
	fit.Add(hypotheses)
	fit.Notes = append(fit.Notes, restartNotes(draws.Checkpoints)...)
	fit.Warnings = append(fit.Warnings, missedTarget(stored.Chains, fit, model.Parameters())...)
	checks.AddNew(fit.Result, stored.Checks.Restore())
	return fit, nil
}

func missedTarget(chains *store.Chains, fit *store.Fit, parameters []models.Parameter) []models.Warning {
	least := chains.TargetESS
	for j, parameter := range parameters {
		if ess := leastESS(fit.Estimates[j]); !parameter.Fixed && ess < least {
			least = ess
		}
	}
	if least == chains.TargetESS || fit.Draws < chains.Draws {
		return nil
	}
	return []models.Warning{{Code: "target_ess_missed", Message: fmt.Sprintf(
		"The chains reached their cap of %s with an ESS of %s, short of chains.target_ess = %v. Raise chains.draws and run again.",
		wording.Plural(chains.Draws, "draw"), wording.Thousands(int(least)), chains.TargetESS)}}
}

// columns gives the parameters from the first on.
type columns struct {
	draws *store.Draws
	first int
}

func (c columns) Column(parameter int, reuse [][]float64) ([][]float64, error) {
	return c.draws.ByChain(c.first+parameter, reuse)
}

type latents struct{ *store.Draws }

func (l latents) Count() int { return l.LatentDraws() }
