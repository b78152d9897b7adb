package export

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// Names lists the files that Parquet writes.
var Names = []string{"rows", "log-likelihood", "posterior-predictive", "prior", "prior-predictive"}

// A file is held in memory whole, so its numbers have a usual and a greatest count.
const usualNumbers, mostNumbers = 20_000_000, 200_000_000

// Parquet returns the writer of one of a model's files. draws is 0 for as many as are usual.
func Parquet(ctx context.Context, e *compare.Entry, name string, draws, threads int) (func(io.Writer) error, error) {
	if !slices.Contains(Names, name) {
		return nil, problem.At(name, "there is no such export; %s", suggest.Hint(name, Names))
	}
	if name == "rows" {
		rows := store.Frame{Sample: e.Sample, Columns: slices.Concat(e.Analysis.Observed(), e.Result.Efficiency), Converged: e.Result.Converged}
		return rows.WriteParquet, nil
	}
	if !e.Bayesian {
		return nil, problem.At(name, "%s is not Bayesian, and has no draws; only rows can be exported of it", e.Name)
	}
	perDraw := e.Sample.Rows() * (1 + len(e.Sample.Endogenous))
	if draws == 0 {
		draws = min(max(usualNumbers/perDraw, 100), 4000)
	}
	if draws < 0 || draws > mostNumbers/perDraw {
		return nil, problem.At("--draws", "give from 1 to %d for so many rows, or leave it out", mostNumbers/perDraw)
	}
	if err := e.OpenDraws(); err != nil {
		return nil, problem.At(e.Stored.Path(), "%v", err)
	}
	frame, err := drawn(ctx, e, name, draws, threads)
	var unusable analysis.Unavailable
	if errors.As(err, &unusable) {
		return nil, problem.At(name, "%v", err)
	}
	return frame.WriteParquet, err
}

func drawn(ctx context.Context, e *compare.Entry, name string, count, threads int) (frame store.Frame, err error) {
	frame = store.Frame{Sample: e.Sample, Converged: e.Result.Converged}
	var draws [][]float64
	if name == "prior" || name == "prior-predictive" {
		frame.Chains, frame.Iterations = 1, make([]int32, count)
		for s := range frame.Iterations {
			frame.Iterations[s] = int32(s + 1)
		}
		draws = e.Analysis.PriorDraws(count)
	} else {
		stored := e.Analysis.Draws.(*store.Draws)
		frame.Chains, frame.Iterations = stored.Chains, stored.SpacedIterations(count)
		if draws, err = stored.Spaced(count); err != nil {
			return frame, err
		}
	}
	switch name {
	case "prior":
		frame.Sample = nil
		for j, parameter := range e.Layout.Names() {
			column := models.Column{Name: parameter}
			for _, draw := range draws {
				column.Values = append(column.Values, draw[j])
			}
			frame.Columns = append(frame.Columns, column)
		}
	case "log-likelihood":
		var unit models.Unit
		frame.Columns, unit, err = e.Analysis.LogLikelihoods(ctx, draws, threads)
		frame.ByFirm = unit == models.ByFirm
	default:
		frame.Columns, err = e.Analysis.Replicates(ctx, draws, threads)
	}
	return frame, err
}
