package main

import (
	"context"
	"errors"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

// fitAll gives what compare.Open would read from a run folder, with no folder.
func fitAll(study *config.Study, specs []config.Model, data *table.Table) (*compare.Run, error) {
	ctx, run := context.Background(), &compare.Run{}
	for _, spec := range specs {
		model, err := prepare.ModelFromTable(data, study.Data, spec)
		if err != nil {
			return nil, err
		}
		a := &analysis.Fit{Spec: spec, Sample: model.Description.Sample(), Layout: model.Description.Layout()}
		if model.Bayesian == nil {
			a.Result, err = model.Estimator.Fit(ctx, 1)
		} else {
			err = sample(ctx, a, model.Bayesian, study.Chains)
		}
		if err != nil {
			return nil, err
		}
		a.Result.Add(model.Findings)
		run.Entries = append(run.Entries, compare.Entry{Stored: &store.Model{}, Analysis: a, Described: model.Description,
			Model: report.Model{Name: spec.Name, Bayesian: model.Bayesian != nil, Spec: spec, Sample: a.Sample, Layout: a.Layout, Result: a.Result}})
	}
	run.Score(ctx, 1)
	return run, errors.Join(run.Gaps...)
}

func sample(ctx context.Context, a *analysis.Fit, model models.Bayesian, chains config.Chains) error {
	fit, err := posterior.Sample(ctx, model, posterior.Settings{
		Chains: chains.Count, Warmup: chains.Warmup, Draws: chains.Draws, LatentThin: chains.Draws, Seed: chains.Seed, Name: a.Spec.Name, Threads: 1,
	})
	if err == nil {
		a.Result, a.Model, a.Draws, a.Chains = fit.Result, model, draws(fit.Draws), chains.Count
	}
	return err
}

// draws are indexed by parameter, chain and iteration. No verdict reads the latent ones.
type draws [][][]float64

func (d draws) Column(parameter int) ([]float64, error)       { return slices.Concat(d[parameter]...), nil }
func (draws) LatentDraws() int                                { return 0 }
func (draws) EachLatent(func(int, models.Latent) error) error { return nil }

// Spaced gives at most 400, which keeps LOO cheap.
func (d draws) Spaced(most int) (spaced [][]float64, _ error) {
	each := min(most, 400) / len(d[0])
	for chain, iterations := range d[0] {
		for s := range each {
			draw := make([]float64, len(d))
			for j := range draw {
				draw[j] = d[j][chain][s*len(iterations)/each]
			}
			spaced = append(spaced, draw)
		}
	}
	return spaced, nil
}
