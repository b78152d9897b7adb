// Package predict scores the rows of a data file by a model that was fitted to another.
package predict

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// Options say what to score, and how.
type Options struct {
	File string
	// Overrides set keys of [data], as KEY=VALUE.
	Overrides []string
	// Weights is a weight file that has the new rows' neighbours, or "" for the fit's.
	Weights string
	// Draws is 0 to choose by the number of rows.
	Draws, Threads int
}

// New scores a file by one model.
func New(ctx context.Context, entry *compare.Entry, options Options) (*Scores, error) {
	settings := settingsFor(entry.Stored.Data, options.File)
	if err := settings.Override(options.Overrides); err != nil {
		return nil, err
	}
	fit := prepare.Fit{Spec: entry.Stored.Spec, Notes: entry.Stored.Checks.Notes}
	var err error
	if fit.Sample, err = entry.Stored.Sample(); err != nil {
		return nil, err
	}
	// New rows have a matrix of their own, and with it another range for the prior of rho.
	fit.Sample.Links, fit.Spec.Priors = nil, priors.Set{}
	if fit.Spec, err = withWeights(fit.Spec, options.Weights); err != nil {
		return nil, err
	}
	rows, err := prepare.ReadNewRows(settings, fit)
	if err != nil {
		return nil, err
	}
	model, predictor, err := open(entry)
	if err != nil {
		return nil, problem.At(entry.Stored.Path(), "the model cannot score new rows, since %v", err)
	}
	scores := &Scores{rows: rows, fit: fit.Sample, converged: entry.Result.Converged, Warnings: slices.Compact(rows.Warnings)}
	if options.Draws == 0 {
		options.Draws = scores.chooseDraws(fit.Spec.Neighbours != nil)
	}
	for _, batch := range rows.Batches {
		request := analysis.Request{Model: model, Sample: batch.Sample, Complete: batch.Complete, Draws: options.Draws, Threads: options.Threads}
		request.Linked = fit.Spec.Neighbours != nil
		if request.Linked {
			kind, _ := kinds.Find(fit.Spec.Kind)
			if request.Model, err = kind.Build(fit.Spec, batch.Sample); err != nil {
				return nil, problem.At(options.File, "a spatial model needs the new rows' neighbours (--weights gives another weight file): %v", err)
			}
			request.Sample = request.Model.Sample()
		}
		prediction, err := predictor.Predict(ctx, request)
		if err != nil {
			return nil, err
		}
		scores.predictions = append(scores.predictions, prediction)
	}
	if predictor.Certain != nil {
		scores.warn("parameters_as_known", "the frontier has no interval, and those of efficiency take the parameters as known, because %v", predictor.Certain)
	}
	scores.flagOutside()
	return scores, nil
}

// settingsFor keeps what the fit's settings say of values, and of the layout too if the
// file is of the same kind. The fit's where is dropped, since it chose the rows to fit.
func settingsFor(fitted config.Data, file string) config.Data {
	settings := config.Data{File: file, ID: fitted.ID, Time: fitted.Time, Options: table.Options{Missing: fitted.Missing, DateOrder: fitted.DateOrder}}
	if strings.EqualFold(filepath.Ext(file), filepath.Ext(fitted.File)) {
		settings.Options = fitted.Options
		if filepath.Base(file) != filepath.Base(fitted.File) {
			settings.LastRow = 0
		}
	}
	return settings
}

func withWeights(spec config.Model, file string) (config.Model, error) {
	switch {
	case file == "":
	case spec.Neighbours == nil || spec.Neighbours.File == "":
		return spec, problem.At("--weights", "the model %s was not fitted with a weight file; leave this out", spec.Name)
	default:
		neighbours := *spec.Neighbours
		neighbours.File, spec.Neighbours = file, &neighbours
	}
	return spec, nil
}

func open(entry *compare.Entry) (model models.Model, predictor *analysis.Predictor, err error) {
	if err := entry.OpenDraws(); err != nil {
		return nil, nil, err
	}
	if model, err = entry.Whole(); err != nil {
		return nil, nil, err
	}
	predictor, err = entry.Analysis.Predictor(model)
	return model, predictor, err
}

// chooseDraws keeps the work to a few seconds where it can. A spatial draw costs a factorisation.
func (s *Scores) chooseDraws(spatial bool) int {
	const rowDraws, least, enough = 40_000_000, 79, 399
	rows := 0
	for _, batch := range s.rows.Batches {
		rows += batch.Sample.Rows()
	}
	if spatial {
		rows *= 10
	}
	draws := min(max(rowDraws/rows, least), analysis.MostDraws)
	if draws < enough {
		s.warn("few_draws", "with so many rows each has only %s: its intervals cover 95%% but their ends are rough; --draws %d refines them",
			wording.Plural(draws, "draw"), analysis.MostDraws)
	}
	return draws
}

func (s *Scores) warn(code, format string, args ...any) {
	s.Warnings = append(s.Warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}
