package analysis

// This file gives figures for each draw, for other programs to analyse.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// Unavailable says why a model, as it was specified, has no such figure.
type Unavailable string

func (u Unavailable) Error() string { return string(u) }

// Observed returns each row's outcome as the model has it, the frontier at the
// estimates, their difference, and any endogenous variables.
func (f *Fit) Observed() []models.Column {
	columns := modelled(f.Sample)
	// An outline of a spatial model lacks the lagged terms, and its outcome is not the frontier's alone.
	// With latent classes no one frontier is a row's.
	if f.Layout.Has(models.Spillover) || f.Layout.Classes() != nil || len(f.Layout[f.Layout.Find(models.Frontier)].Elements) > len(f.Sample.Frontier) {
		return columns
	}
	left, frontier := f.residuals(f.Sample, f.estimates())
	return slices.Insert(columns, 1, models.Column{Name: "frontier", Values: frontier}, models.Column{Name: "residual", Values: left})
}

// modelled lists the variables that a model draws.
func modelled(sample *models.Sample) []models.Column {
	columns := []models.Column{{Name: "outcome", Values: sample.Outcome.Values}}
	for _, term := range sample.Endogenous {
		columns = append(columns, models.Column{Name: "endogenous[" + term.Name + "]", Values: term.Values})
	}
	return columns
}

// PosteriorCovariance takes as many draws as memory allows.
func (f *Fit) PosteriorCovariance() ([][]float64, error) {
	size := len(f.Result.Estimates)
	draws, err := f.Draws.Spaced(heldNumbers / size / 4)
	if err != nil || len(draws) < 2 {
		return nil, err
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(len(draws), size, slices.Concat(draws...)), nil)
	rows := make([][]float64, size)
	for j := range rows {
		rows[j] = mat.Row(nil, j, &covariance)
	}
	return rows, nil
}

// PriorDraws has NaN where a prior is flat.
func (f *Fit) PriorDraws(count int) [][]float64 {
	rng := rand.New(sampler.Stream{Seed: f.Spec.Seed, Name: f.Spec.Name + " prior"}.Source())
	draws := make([][]float64, count)
	for s := range draws {
		draws[s] = f.Model.DrawPrior(rng)
	}
	return draws
}

// LogLikelihoods returns the log density of each unit, draw after draw.
func (f *Fit) LogLikelihoods(ctx context.Context, draws [][]float64, threads int) ([]models.Column, models.Unit, error) {
	likelihood, err := f.Model.(models.Model).Likelihood(f.Sample)
	if err != nil {
		return nil, 0, err
	}
	if likelihood.Unit() == models.ByPeriod {
		return nil, 0, Unavailable("the rows of a period depend on one another, so none has a likelihood of its own")
	}
	byDraw := make([][]float64, len(draws))
	err = inParallel(ctx, threads, len(draws), func(s int) { byDraw[s] = likelihood.LogDensities(draws[s]) })
	return []models.Column{{Name: "log_likelihood", Values: slices.Concat(byDraw...)}}, likelihood.Unit(), err
}

// Replicates simulates the outcome and any endogenous variables, with new inefficiency, draw after draw.
func (f *Fit) Replicates(ctx context.Context, draws [][]float64, threads int) ([]models.Column, error) {
	if floats.HasNaN(draws[0]) {
		block, _ := f.Layout.At(slices.IndexFunc(draws[0], math.IsNaN))
		return nil, Unavailable(fmt.Sprintf("the prior of %s is flat, so it predicts nothing; give it a normal prior", block.Name))
	}
	columns, rows := modelled(f.Sample), f.Sample.Rows()
	for j := range columns {
		columns[j].Values = make([]float64, len(draws)*rows)
	}
	return columns, parallel.Each(ctx, threads, len(draws), func(_, s int) error {
		simulated, _, err := f.Model.Simulate(draws[s], rand.New(sampler.Stream{Seed: f.Spec.Seed, Name: f.Spec.Name + " replicate", Number: s}.Source()))
		if err != nil {
			return Unavailable(err.Error())
		}
		for j, column := range modelled(simulated) {
			copy(columns[j].Values[s*rows:], column.Values)
		}
		return nil
	})
}

// jointDraws returns up to most draws of beta, each with every row's inefficiency in the same draw if that is wanted.
func (f *Fit) jointDraws(most int, withInefficiency bool) (count int, each func(visit func(beta, u []float64)) error, err error) {
	if !withInefficiency {
		betas, err := f.betaDraws(most)
		return len(betas), func(visit func(beta, u []float64)) error {
			for _, beta := range betas {
				visit(beta, nil)
			}
			return nil
		}, err
	}
	betas, err := f.betasOfLatents(most)
	return len(betas), func(visit func(beta, u []float64)) error {
		if len(betas) == 0 {
			return nil
		}
		u, left, enough := make([]float64, f.Sample.Rows()), len(betas), errors.New("enough")
		err := f.latents().EachLatent(func(draw int, latent models.Latent) error {
			if beta, chosen := betas[draw]; chosen {
				latent.ByRow(u, f.Sample.Firm)
				visit(beta, u)
				left--
				if left == 0 {
					return enough
				}
			}
			return nil
		})
		if errors.Is(err, enough) {
			return nil
		}
		return err
	}, err
}

// betasOfLatents chooses up to most latent draws, and returns their betas by the place that EachLatent gives them.
func (f *Fit) betasOfLatents(most int) (map[int][]float64, error) {
	betas, all := map[int][]float64{}, f.LatentDraws()
	if f.approximation != nil || all == 0 {
		for draw := range min(most, all) {
			betas[draw] = f.beta(f.approximation.parameters[draw])
		}
		return betas, nil
	}
	seen := 0
	err := f.Draws.EachLatent(func(draw int, _ models.Latent) error {
		seen++
		if seen*most/all > (seen-1)*most/all {
			betas[draw] = nil
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, place := range f.frontierPlaces() {
		column, err := f.Draws.Column(place)
		if err != nil {
			return nil, err
		}
		for draw := range betas {
			betas[draw] = append(betas[draw], column[draw])
		}
	}
	return betas, nil
}
