package page

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

const impliedDraws = 2000

// A fit is a model with all that the report derives from it. What does not
// apply, or could not be found, is nil.
type fit struct {
	*compare.Entry
	frontiers    []*frontier
	productivity *analysis.Productivity
	standings    *analysis.Standings
	effects      []analysis.Effect
	curves       []analysis.Curve
	firms        []analysis.Firm
	// noDraws says why an ML fit's firms and groups have no intervals from draws.
	noDraws      error
	restrictions []analysis.Hypothesis
	mundlak      *analysis.Hypothesis
	// ties are a Bayesian model's evidence on its endogenous variables.
	ties []float64
	// implied is what the priors alone say of a row's efficiency.
	implied  *analysis.Implied
	scalings []analysis.Scaling
	check    *analysis.PredictiveCheck
	refits   []*analysis.Refit
	// unrefitted names the refits that were not made.
	unrefitted []string
}

func analyse(ctx context.Context, run *compare.Run, entry *compare.Entry, threads int) *fit {
	f, a := &fit{Entry: entry}, entry.Analysis
	try := func(what string, step func() error) { run.Try(f.Name, what, step) }
	if len(f.Result.Estimates) == 0 {
		return f
	}
	hasDraws := f.Bayesian && run.Try(f.Name, "analysis of the draws", f.OpenDraws)
	if !f.Bayesian && f.Column(compare.DefaultPredictor) != nil {
		f.noDraws = f.Approximate()
	}
	f.gatherEvidence(run)
	f.borrowIntervals()
	if f.Bayesian && !hasDraws {
		return f
	}
	for _, view := range a.Frontiers() {
		own := &frontier{fit: f, class: view.Class()}
		try("elasticities", func() (err error) { own.technology, err = view.Technology(); return err })
		try("check of theory", func() (err error) { own.regularity, err = view.Regularity(); return err })
		try("technology by row", func() (err error) { own.byRow, err = view.TechnologyByRow(); return err })
		f.frontiers = append(f.frontiers, own)
	}
	// Growth is along one frontier, and with several a firm is on none for certain.
	if f.Layout.Classes() == nil {
		try("productivity growth", func() (err error) { f.productivity, err = a.Productivity(); return err })
	}
	try("plot of the inefficiency equation", func() (err error) { f.curves, err = a.InefficiencyCurves(); return err })
	try("summary of the restrictions", func() (err error) { f.restrictions, err = a.Restrictions(); return err })
	if !hasDraws {
		return f
	}
	try("figures from the draws in the table of coefficients", f.ReadPosterior)
	try("LOO score", func() error { return f.Score(ctx, threads) })
	try("test of the spare instruments", func() error { return f.TestInstruments(ctx, threads) })
	try("marginal effects", func() (err error) { f.effects, err = a.MarginalEffects(); return err })
	try("power-scaling", func() (err error) { f.scalings, err = a.PowerScale(ctx, threads); return err })
	try("predictive check", func() (err error) { f.check, err = a.PredictiveCheck(ctx); return err })
	try("prior efficiency", func() error {
		parts, err := analysis.ImpliedEfficiency(f.Spec, a.Model, impliedDraws)
		if err == nil {
			f.implied = &parts[len(parts)-1]
		}
		return err
	})
	return f
}

// gatherEvidence finds what the findings rest on, beyond the Result.
func (f *fit) gatherEvidence(run *compare.Run) {
	a := f.Analysis
	if f.Column(compare.DefaultPredictor) != nil {
		run.Try(f.Name, "ranking of firms", f.rankFirms)
	}
	if len(f.Result.Estimates) == 0 || f.Bayesian && a.Draws == nil {
		return
	}
	run.Try(f.Name, "summary of the Mundlak slopes", func() (err error) { f.mundlak, err = a.MundlakSlopes(); return err })
	run.Try(f.Name, "summary of the correlations", func() (err error) { f.ties, err = a.TieTails(); return err })
}

func (f *fit) rankFirms() error {
	var components []models.Component
	if model, isWhole := f.Described.(models.Model); isWhole {
		components = model.Components()
	}
	standings, err := f.Analysis.Standings(components)
	if err == nil {
		f.standings, f.firms = standings, standings.Firms
	}
	return err
}

// borrowIntervals gives each firm its rows' interval, where it has none from
// draws and one efficiency stands for all its rows.
func (f *fit) borrowIntervals() {
	ranked, varies := f.RankedFirms()
	if f.firms == nil || f.hasRankIntervals() || varies {
		return
	}
	for _, firm := range ranked {
		efficiency := &f.firms[firm.Index].Efficiency
		efficiency.Lower, efficiency.Upper = f.Interval(firm.Row)
	}
}

// quoted sets a model's name off in a sentence, where it may read as a plain word.
func quoted(name string) string { return "“" + name + "”" }

// warnings are what the analyses found wrong.
func (f *fit) warnings() []models.Warning {
	if !f.Result.Converged {
		return nil
	}
	var found []models.Warning
	warn := func(code, format string, args ...any) {
		found = append(found, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
	}
	for _, own := range f.frontiers {
		own.warnOfTheory(warn)
	}
	if missed := f.missedFeatures(); missed != nil {
		warn("predictive_check", "Data simulated from the model do not reproduce the residuals' %s.", wording.List(missed))
	}
	for _, refit := range f.refits {
		if refit.Converged && shift(refit) >= notableShift {
			warn("prior_sensitive", "Mean efficiency moves from %.3f to %.3f with %s. Report the priors and the transform with the result.",
				refit.Before, refit.After, refit.With)
		}
	}
	return found
}

func (f *fit) section(run *compare.Run, panels int) *section {
	s := &section{ID: "model-" + report.FileName(f.Name), Title: f.Name}
	if !f.Result.Converged {
		s.Flag = report.NotConverged
	}
	s.text(f.Title+". "+f.Data()+". "+f.Verdict(), f.Statistics())
	s.table(f.Estimates())
	s.table(f.Own(report.Tests(f.Result.Tests)))
	hypotheses, notes := f.hypothesisTable(), slices.Clone(f.Result.Notes)
	s.table(hypotheses)
	for _, extra := range f.Result.Tables {
		// A Bayesian model's results hold the same hypotheses, in two tables.
		if hypotheses.Rows() > 0 && (extra.Name == "hypotheses" || extra.Name == "restrictions") {
			notes = slices.DeleteFunc(notes, func(note string) bool { return strings.Contains(note, extra.Title) })
		} else {
			s.table(f.Own(report.FromFindings(extra)))
		}
	}
	s.text(strings.Join(notes, " "))

	s.heading("Technology and the determinants of inefficiency")
	for _, own := range f.frontiers {
		s.table(own.elasticityTable())
		s.table(own.theoryTable())
	}
	s.table(f.effectTable())
	s.figure(f.curveFigure())

	f.addProductivity(s)

	s.heading("Who is efficient")
	for _, ranking := range f.rankingFigures() {
		s.figure(ranking)
	}
	s.foldedTable(f.firmTable())
	s.foldedTable(f.standingsTable())

	var chains chainFigures
	if f.Analysis.Draws != nil {
		run.Try(f.Name, "plots of the chains", func() (err error) { chains, err = f.chainFigures(panels); return err })
	}
	s.heading("Dependence on the priors")
	s.table(f.refitTable())
	s.foldedTable(f.refitChangeTable())
	s.foldedTable(f.scalingTable())
	s.figure(chains.priors)

	s.heading("Checks of the fit")
	s.table(f.checkTable())
	s.figure(f.checkFigure())
	s.figure(chains.traces)
	s.figure(chains.ranks)
	s.dropEmptyHeadings()
	s.eachTable(func(table *report.Table) { *table = f.Relabel(*table) })
	return s
}

// own names a figure as this model's.
func (f *fit) own(name, title, caption string, columns int) figure {
	return figure{Name: f.Name + "-" + name, Caption: caption, Figure: plot.Figure{Title: f.Label() + ": " + title, Columns: columns}}
}

func intervalCell(i analysis.Interval) report.Cell {
	return report.Estimate(i.Estimate, i.Lower, i.Upper)
}

func efficiencyCell(i analysis.Interval) report.Cell {
	return report.FixedEstimate(i.Estimate, i.Lower, i.Upper, 3)
}
