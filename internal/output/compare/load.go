package compare

import (
	"context"
	"errors"
	"fmt"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/internal/run/study"
	"github.com/bsfa-go/bsfa/models"
)

// An Entry is one of the models compared.
type Entry struct {
	report.Model
	Stored   *store.Model
	Fit      *store.Fit
	Analysis *analysis.Fit
	// Failure says what ended the chains early, if it was no mere stop.
	Failure string
	// LOO is nil until Score, and for a model that is not Bayesian.
	LOO *analysis.LOO
	// Unscored says why Score left it nil, in a model that can have none.
	Unscored error
	// Described is a models.Model, unless that needs files beside the folder.
	Described models.Description

	// posterior is nil until ReadPosterior, and for a model that is not Bayesian.
	posterior *posterior
}

// An Absence is a model of a folder that has no figures to show.
type Absence struct {
	Name string
	Err  error
	// Failure says what ended the last attempt to fit it, if that was no mere stop.
	Failure string
}

// Unfinished tells a model that has no results yet from one that failed or cannot be read.
func (a Absence) Unfinished() bool { return errors.Is(a.Err, store.ErrUnfinished) && a.Failure == "" }

func (a Absence) String() string {
	if a.Unfinished() {
		return a.Name + " has NO RESULTS, and is left out: it was stopped, has not begun or is still running. " +
			"The same `bsfa run` goes on with it."
	}
	if errors.Is(a.Err, store.ErrUnfinished) {
		return a.Name + " FAILED, and is left out: " + a.Failure
	}
	return fmt.Sprintf("%s CANNOT BE READ, and is left out: %v", a.Name, a.Err)
}

// load reads a model's results, or summarises its draws so far.
func load(ctx context.Context, stored *store.Model, name string) (Entry, error) {
	fit, err := study.Result(ctx, stored)
	if err != nil {
		return Entry{}, err
	}
	described, err := study.Describe(stored)
	if err != nil {
		return Entry{}, err
	}
	shown, err := report.ModelOf(stored, described, fit)
	if err != nil {
		return Entry{}, err
	}
	entry := Entry{Stored: stored, Fit: fit, Model: shown, Described: described,
		Analysis: &analysis.Fit{Spec: stored.Spec, Sample: shown.Sample, Layout: shown.Layout, Result: fit.Result}}
	entry.Name = name
	if entry.Provisional() {
		entry.Failure = stored.Failure()
	}
	return entry, nil
}

// OpenDraws lets Analysis read a Bayesian model's draws, which a folder that
// was copied without them lacks.
func (e *Entry) OpenDraws() error {
	if !e.Bayesian || e.Analysis.Draws != nil {
		return nil
	}
	draws, err := e.Stored.Draws()
	if errors.Is(err, store.ErrUnfinished) {
		return errors.New("the folder does not hold its draws")
	} else if err != nil {
		return err
	}
	e.Analysis.Model, e.Analysis.Draws, e.Analysis.Chains = e.Described.(models.Bayesian), draws, draws.Chains
	return nil
}

// Approximate gives Analysis the latent draws of an ML fit. Its error says why
// there can be none, worded to follow "because".
func (e *Entry) Approximate() error {
	model, err := e.Whole()
	if err != nil {
		return err
	}
	return e.Analysis.Approximate(model)
}

// Whole returns the model with its maths, which may need the files that it was fitted with.
func (e *Entry) Whole() (models.Model, error) {
	if model, isWhole := e.Described.(models.Model); isWhole {
		return model, nil
	}
	return study.WithFiles(e.Stored)
}

// Score sets the LOO of a Bayesian model.
func (e *Entry) Score(ctx context.Context, threads int) error {
	err := e.OpenDraws()
	if err == nil && e.Bayesian {
		e.LOO, err = e.Analysis.LOO(ctx, threads)
	}
	if errors.Is(err, analysis.ErrDependentRows) {
		e.Unscored, err = err, nil
	}
	return err
}

// Provisional reports whether the figures are from chains that have not ended.
func (e Entry) Provisional() bool { return study.Provisional(e.Fit) }

// Alert says why the model cannot be relied on, and is empty if it can.
func (e Entry) Alert() string {
	switch {
	case e.Result.Converged:
		return ""
	case e.Failure != "":
		return e.Name + " FAILED and so is " + report.NotConverged + ", with figures from the draws before the failure: " + e.Failure
	case e.Provisional():
		return e.Name + " is NOT FINISHED and so " + report.NotConverged + ": its figures come from the draws so far. " +
			"The same `bsfa run` goes on with it."
	}
	return e.Name + " is " + e.Verdict()
}
