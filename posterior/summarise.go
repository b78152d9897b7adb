package posterior

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// fewLatents is the fewest draws that put five beyond each end of a 95% interval.
const fewLatents = 200

// A Run is what a model's chains have produced so far.
type Run struct {
	Model   models.Bayesian
	Draws   Draws
	Latents Latents
	// LatentThin is the number of draws to each latent one. At 0 a spatial model gives no total efficiencies.
	LatentThin int
	// Sums has those of each chain.
	Sums []*Sums
	// Threads is how many goroutines may be used. It changes no number.
	Threads int
}

// Summarise returns a run's estimates, efficiencies, verdict and warnings.
func Summarise(ctx context.Context, run Run) (*models.Result, error) {
	diagnosis, err := Diagnose(ctx, run.Model.Parameters(), run.Draws, run.Threads)
	if err != nil {
		return nil, err
	}
	result := &models.Result{Converged: diagnosis.Meets(LeastESS), Estimates: diagnosis.Estimates, Statistics: diagnosis.statistics()}
	result.Warnings = diagnosis.warnings()
	if err := addEfficiency(ctx, result, run); err != nil {
		return nil, err
	}

	unusable := diagnosis.where(func(c column) bool {
		return c.Reason == diagnostics.TooFewDraws || c.Reason == diagnostics.NotFinite
	})
	if len(unusable) > 0 {
		return result, nil
	}
	var chains [][]float64
	draws := func(parameter int) (_ []float64, err error) {
		chains, err = run.Draws.Column(parameter, chains)
		return slices.Concat(chains...), err
	}
	findings, err := run.Model.Review(draws)
	if err != nil {
		return nil, err
	}
	result.Add(findings)
	if err := spill(ctx, result, run, draws); err != nil {
		return nil, err
	}
	checks.AddNew(result, models.Findings{Warnings: checks.Efficiency(run.Model.Sample(), result)})
	if model, describes := run.Model.(models.Description); describes {
		result.Warnings = append(result.Warnings, checks.LooseLevel(model.Layout(), result)...)
	}
	return result, nil
}

// addDivergences warns only of so many that they could hide part of a 95% interval.
func addDivergences(result *models.Result, sums *Sums) {
	if sums.divergences == 0 {
		return
	}
	result.Statistics = append(result.Statistics, models.Statistic{Name: "divergences", Value: float64(sums.divergences)})
	text := fmt.Sprintf("%d of the %d draws followed a trajectory that diverged", sums.divergences, sums.count)
	if 200*sums.divergences < sums.count {
		result.Notes = append(result.Notes, text+".")
		return
	}
	result.Warnings = append(result.Warnings, warn("divergences", "%s, so a narrow part of the posterior may have too few draws. "+
		"Lengthen the warm-up, narrow the priors of parameters that the data say little about, or simplify the model.", text))
}

func addEfficiency(ctx context.Context, result *models.Result, run Run) (err error) {
	sums := NewSums(run.Model.Sample())
	for _, chain := range run.Sums {
		if err := sums.merge(chain); err != nil {
			return err
		}
	}
	result.Efficiency, err = efficiencyColumns(ctx, sums, run.Latents, batchNumbers)
	if err != nil || sums.count == 0 {
		return err
	}

	addDivergences(result, sums)
	thinned := run.Latents.Count()
	result.Statistics = append(result.Statistics, models.Statistic{Name: "latent_draws", Value: float64(thinned)})
	result.Notes = append(result.Notes, fmt.Sprintf(
		"Efficiencies are means over all %d draws. Their intervals come from the %d draws of inefficiency that were kept.", sums.count, thinned))
	if thinned < min(fewLatents, sums.count) {
		result.Warnings = append(result.Warnings, warn("few_latent_draws",
			"Only %d draws of inefficiency were kept, too few for the intervals of the efficiencies. "+
				"Run the chains for longer, or start again with --fresh and any lower chains.latent_thin: "+
				"a run keeps the thinning that it began with, even if chains.draws is lowered.", thinned))
	}
	if total := vec.Sum(sums.saved); math.IsNaN(total) || math.IsInf(total, 0) {
		result.Converged = false
		result.Warnings = append(result.Warnings, warn("not_finite",
			"Some draws of inefficiency are infinite or not numbers. Look for extreme values in the data, or narrow the priors."))
	}
	return nil
}

// statistics returns the size of the run, and its worst diagnostics.
func (d *Diagnosis) statistics() []models.Statistic {
	rHat, bulk, tail := 0.0, math.Inf(1), math.Inf(1)
	for _, c := range d.free {
		rHat, bulk, tail = max(rHat, c.RHat), min(bulk, c.ESSBulk), min(tail, c.ESSTail)
	}
	return []models.Statistic{
		{Name: "chains", Value: float64(len(d.lengths))},
		{Name: "draws", Value: float64(d.draws())},
		{Name: "max_rhat", Value: rHat},
		{Name: "min_ess_bulk", Value: bulk},
		{Name: "min_ess_tail", Value: tail},
	}
}
