package prepare

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/models"
)

// An assembly is a model whose terms are being built and classed.
type assembly struct {
	*Model
	plan    *plan
	builder *formula.Builder

	endogenous []variable
	// structural has each term of the equations once, by its key.
	structural []formula.Term
}

// model returns a plan's sample, and what became of its rows and terms.
func (d *dataset) model(p *plan) (*Model, error) {
	set, err := d.rowsFor(p)
	if err != nil {
		return nil, err
	}
	chosen := d.selection(set.rows, p.weights)
	sample := chosen.layout
	sample.Cost = p.spec.Type == models.Cost || p.spec.Type == models.OutputDistance
	sample.Imposed = models.Imposed{Conditions: p.spec.Impose, AtMean: p.spec.ImposeAt == "mean"}
	if p.cluster != "" {
		names, index := labels.Index(d.Table.Text(p.cluster))
		_, sample.Cluster = labels.Subset(names, index, set.rows)
	}
	if p.spec.Neighbours != nil {
		sample.ListedIDs = d.listedIDs()
	}
	a := &assembly{
		Model: &Model{Spec: p.spec, Sample: &sample, Dropped: set.dropped},
		plan:  p, builder: formula.NewBuilder(chosen.frame),
	}
	for _, step := range []func() error{a.buildEndogenous, a.buildEquations, a.buildReducedForms} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	sample.Inputs = a.builder.Inputs
	for i, name := range p.inputNames {
		if !slices.ContainsFunc(sample.Inputs, func(input models.Input) bool { return input.Name == name }) {
			sample.Inputs = append(sample.Inputs, models.Input{Name: name, Values: d.gather(p.inputs[i], set.rows)})
		}
	}
	a.Findings.Notes = append(a.Findings.Notes, a.builder.Notes...)
	a.Centres = a.builder.Centres
	a.describeTime(d)
	a.warnOfLabels(d)
	a.warnOfLikelySlips()
	a.checkColumns(d, set.rows)
	return a.Model, nil
}

func (a *assembly) buildEquations() error {
	sample := a.Sample
	designs := map[string]*models.Design{}
	for _, equation := range sample.Equations() {
		designs[equation.Key] = equation.Terms
	}
	for _, e := range a.plan.equations {
		terms, err := a.design(e)
		if err != nil {
			return err
		}
		if len(terms) == 0 {
			return problem.InKey(e.key, `has no terms; a constant alone is "~ 1"`)
		}
		for _, term := range terms {
			switch {
			case e.key == "frontier" || !a.revealsOutcome(term.Uses):
			case a.plan.homogeneousRole() != "":
				a.warn("outcome_as_term", "%s in %s moves with the level of the %s, which is a distance function's outcome, so it depends on the very "+
					"errors that it is meant to explain; remove it, or use a ratio of two of them", term.Name, e.key, a.plan.homogeneousRole())
			default:
				a.warn("outcome_as_term", "%s in %s is built from the outcome, so it depends on the very errors that it is meant to explain; remove it", term.Name, e.key)
			}
			term.Endogenous = a.parentOf(term.Uses) != nil
			*designs[e.key] = append(*designs[e.key], term.Term)
			if !holdsKey(a.structural, term) {
				a.structural = append(a.structural, term)
			}
			a.list(term, e.key)
		}
	}
	if sample.Distance != nil {
		return nil
	}
	return a.resolveRoles(sample.Frontier)
}

// design builds an equation's terms, and with the frontier's the outcome.
func (a *assembly) design(e equation) ([]formula.Term, error) {
	isDistance := a.plan.homogeneousRole() != ""
	if e.key == "frontier" && !isDistance {
		outcome, err := a.builder.Outcome(e.Formula)
		if err != nil {
			return nil, inKey(e.key, err)
		}
		a.Sample.Outcome = outcome.Term
		a.Sample.Outcome.Endogenous = a.parentOf(outcome.Uses) != nil
	}
	terms, err := a.builder.Design(e.Formula)
	if err == nil && e.key == "frontier" && isDistance {
		return a.divide(terms)
	}
	return terms, inKey(e.key, err)
}

// checkColumns looks at the file's own numbers, since a term such as log(x) hides a code.
func (a *assembly) checkColumns(d *dataset, rows []int) {
	var checked []string
	for _, use := range a.plan.uses {
		if !use.AsText && !slices.Contains(checked, use.Column) {
			checked = append(checked, use.Column)
			a.Findings.Warnings = append(a.Findings.Warnings, checks.Column(a.Sample, use.Column, d.gather(use.Column, rows))...)
		}
	}
}

func (a *assembly) warn(code, format string, args ...any) {
	a.Findings.Warnings = append(a.Findings.Warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// warnOfLabels keeps the reader's doubts with the fits that they bear on.
func (a *assembly) warnOfLabels(d *dataset) {
	uses := slices.Concat(d.uses, a.plan.uses)
	for _, doubt := range d.Table.Doubts {
		if slices.ContainsFunc(uses, func(use formula.Use) bool { return use.AsText && use.Column == doubt.Column }) {
			a.warn(doubt.Code, "%s", doubt.Message)
		}
	}
}

func (a *assembly) warnOfLikelySlips() {
	spec := a.plan.spec
	if spec.Endogenous == nil && len(spec.Instruments) > 0 {
		a.warn("unused_instruments", "instruments are listed but nothing is endogenous, so they only decide which rows are used; "+
			"list the variables under endogenous, or write endogenous = [] for the naive fit")
	}
	if !a.Sample.IsPanel() && slices.ContainsFunc(a.plan.uses, func(use formula.Use) bool { return use.Averaged }) {
		a.warn("mean_of_one_row", "mean() is a firm's mean, and every firm has one row, so mean(x) is just x; %s", problem.NoPanel(a.Sample.HasID))
	}
	if !a.Sample.Cost && a.plan.equations[0].Prices() != nil {
		a.warn("numeraire_without_cost", `the translog imposes homogeneity in prices, but type is "production"; a cost frontier needs type = "cost"`)
	}
}
