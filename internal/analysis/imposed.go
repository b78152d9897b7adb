package analysis

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

const (
	// The free model gets a short run, and the log likelihood is averaged over costDraws of each posterior.
	freeChains, freeWarmup, freeDraws = 2, 500, 1000
	costDraws                         = 200
)

// ImposedFindings says what impose cost a posterior, against a short run of the model without it.
func (f *Fit) ImposedFindings(ctx context.Context, threads int) (found models.Findings, err error) {
	if len(f.Sample.Imposed.Conditions) == 0 {
		return found, nil
	}
	imposed, err := region.New(f.Layout, f.Sample, nil)
	if err != nil {
		return found, err
	}
	found.Notes = append(found.Notes, imposed.Describe())
	kind, _ := kinds.Find(f.Spec.Kind)
	spec, sample := f.Spec, *f.Sample
	spec.Priors, sample.Imposed = f.Model.Priors(), models.Imposed{}
	model, err := kind.Bayesian(spec, &sample)
	if err != nil {
		return found, err
	}
	free, err := posterior.Sample(ctx, model, posterior.Settings{
		Chains: freeChains, Warmup: freeWarmup, Draws: freeDraws, LatentThin: freeDraws, Seed: spec.Seed, Name: spec.Name + " with nothing imposed", Threads: threads,
	})
	if err != nil {
		return found, err
	}
	others, obeying := make([][]float64, freeChains*freeDraws), 0.0
	for s := range others {
		for _, chains := range free.Draws {
			others[s] = append(others[s], chains[s/freeDraws][s%freeDraws])
		}
		obeying += truth(imposed.Obeys(others[s])) / float64(len(others))
	}
	own, err := f.Draws.Spaced(costDraws)
	if err != nil {
		return found, err
	}
	table := results.NewTable("imposed", "What imposing cost in fit", "figure", "estimate", "mcse")
	with, withError := f.meanLogLikelihood(own)
	without, withoutError := f.meanLogLikelihood(everyNth(others, len(others)/costDraws))
	results.AddRow(&table, "mean log likelihood", with, withError)
	results.AddRow(&table, "the same with nothing imposed", without, withoutError)
	results.AddRow(&table, "loss", without-with, math.Hypot(withError, withoutError))
	if imposed.HasWalls() {
		results.AddRow(&table, "share of the free posterior that obeys the inequalities", obeying, math.NaN())
	}
	found.Tables = append(found.Tables, table)
	note := fmt.Sprintf("The figures with nothing imposed come from %d chains of %d draws", freeChains, freeDraws)
	if !free.Result.Converged {
		note += ", which did not converge, so they are rough"
	}
	found.Notes = append(found.Notes, note+". For leave-one-out, fit that model too and use bsfa compare.")
	return found, nil
}

// meanLogLikelihood takes the draws to be far enough apart to be independent.
func (f *Fit) meanLogLikelihood(draws [][]float64) (mean, mcse float64) {
	totals := lists.Map(draws, f.totalLogLikelihood)
	mean, sd := stat.MeanStdDev(totals, nil)
	return mean, sd / math.Sqrt(float64(len(totals)))
}
