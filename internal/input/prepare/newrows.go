package prepare

import (
	"cmp"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// A Fit is what a run folder keeps of a model's data.
type Fit struct {
	Spec   config.Model
	Sample *models.Sample
	// Notes are those of its Findings.
	Notes []string
}

// NewRows is a data file in the terms of a model that was fitted to another.
type NewRows struct {
	// Batches has the rows with all their values, and then those with only the frontier's. Neither is empty.
	Batches []Batch
	// Dropped has the rows that are in neither, and Partial why the second's are not in the first.
	Dropped, Partial []Drop
	Notes            []string
	Warnings         []models.Warning
}

// A Batch is some rows of the file, and after them the fitted rows that bear on those.
type Batch struct {
	Sample *models.Sample
	// Own counts the file's rows.
	Own int
	// Complete is false where only the frontier's terms mean anything.
	Complete bool
	// Numeraire is what was subtracted from each own row's outcome, or nil.
	Numeraire []float64
}

// ReadNewRows builds a fit's terms on a file, with the fit's centres, levels and firm means.
func ReadNewRows(settings config.Data, fit Fit) (*NewRows, error) {
	file, err := openFile(settings)
	if err != nil {
		return nil, err
	}
	whole, frontier, err := file.plansFor(fit.Spec)
	if err != nil {
		return nil, err
	}
	read := file.columns
	file.columns = func(request table.Request) (*table.Table, error) {
		t, err := read(request)
		if err != nil {
			return nil, err
		}
		file.borrowed, err = file.borrow(t, fit.Sample, cmp.Or(whole, frontier).uses)
		return t, err
	}
	d, err := file.read([]*plan{cmp.Or(whole, frontier)})
	if err != nil {
		return nil, err
	}
	r := &remaking{dataset: d, fit: fit, NewRows: &NewRows{Notes: d.Table.Remarks()}}
	if err := r.alignTime(); err != nil {
		return nil, err
	}
	return r.NewRows, r.addBatches(whole, frontier)
}

// plansFor plans the whole model, unless the file has no outcome, and its frontier alone.
func (s *source) plansFor(spec config.Model) (whole, frontier *plan, err error) {
	spec.Weights, spec.Cluster = "", ""
	absent := map[string]error{}
	whole, err = planOfKind(spec, func(name string) (string, error) {
		column, err := s.column(name)
		if err != nil {
			column, absent[name] = name, err
		}
		return column, nil
	})
	if err != nil {
		return nil, nil, err
	}
	firstAbsent := func(uses []formula.Use) error {
		for _, use := range uses {
			if err := absent[use.Column]; err != nil {
				return err
			}
		}
		return nil
	}
	right := whole.equations[0].Right()
	frontier = &plan{spec: spec, equations: []equation{{"frontier", right}}, inputs: whole.inputs, inputNames: whole.inputNames}
	frontier.use(right.Uses()...)
	for _, column := range whole.inputs {
		frontier.use(formula.Use{Column: column})
	}
	frontier.endogenous = slices.DeleteFunc(slices.Clone(whole.endogenous), func(f *formula.Formula) bool { return !readsAll(frontier.uses, f.Uses()) })
	if firstAbsent(whole.equations[0].OutcomeUses()) != nil {
		return nil, frontier, firstAbsent(frontier.uses)
	}
	return whole, frontier, firstAbsent(whole.uses)
}

// A remaking is a file whose rows are being given a fit's terms.
type remaking struct {
	*NewRows
	*dataset
	fit Fit
}

func (r *remaking) addBatches(whole, frontier *plan) error {
	all, err := r.rowsFor(frontier)
	if err != nil {
		return err
	}
	r.Dropped = all.dropped
	var complete rowSet
	if whole != nil {
		// With no complete row left there are still frontiers to give.
		r.common = rowSet{rows: all.rows}
		complete, _ = r.rowsFor(whole)
		r.Partial = complete.dropped
	}
	if len(complete.rows) > 0 {
		if err := r.addBatch(whole, complete.rows, nil); err != nil {
			return err
		}
	}
	var partial []int
	for i, row := range all.rows {
		if _, found := slices.BinarySearch(complete.rows, row); !found {
			partial = append(partial, i)
		}
	}
	switch {
	case len(partial) == 0:
		return nil
	case len(complete.rows) > 0 && r.fit.Spec.Neighbours != nil:
		// As in the fit, a row that lacks a value is nobody's neighbour.
		r.Dropped, r.Partial = slices.Concat(r.Dropped, r.Partial), nil
		return nil
	}
	return r.addBatch(frontier, all.rows, partial)
}

// addBatch builds the terms on some rows. With the places of partial ones it keeps only those.
func (r *remaking) addBatch(p *plan, rows, partial []int) error {
	chosen := r.selection(rows, "")
	builder := formula.NewBuilderFor(chosen.frame, &formula.Fitted{Inputs: r.fit.Sample.Inputs, Notes: r.fit.Notes})
	sample, err := r.remake(p, chosen, builder, partial == nil)
	if err != nil {
		return err
	}
	batch := Batch{Complete: partial == nil}
	if batch.Numeraire, err = builder.Numeraire(p.equations[0].Formula); err != nil {
		return problem.InKey("frontier", "%v", err)
	}
	if !batch.Complete {
		sample = terms.Take(sample, partial)
		if batch.Numeraire != nil {
			batch.Numeraire = lists.Pick(batch.Numeraire, partial)
		}
	}
	batch.Own = sample.Rows()
	batch.Sample, err = r.withFittedRows(sample, batch.Complete)
	r.Batches = append(r.Batches, batch)
	return err
}
