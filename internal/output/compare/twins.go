package compare

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// Twins are one model of the same rows, fitted both ways. So they differ by method alone.
type Twins struct {
	Bayes, ML Entry
	analysis.Agreement
}

// findTwins judges each pair of twins among the entries.
func (c *Comparison) findTwins() (found []Twins) {
	for _, bayes := range c.Entries {
		for _, ml := range c.Entries {
			if !bayes.Bayesian || !areTwins(bayes, ml) {
				continue
			}
			// A folder without draws still shows a gap, though not its cause.
			_ = bayes.OpenDraws()
			agreement, err := bayes.Analysis.Against(ml.Analysis)
			if err != nil {
				agreement.Verdict = analysis.Unexplained
			}
			found = append(found, Twins{bayes, ml, agreement})
		}
	}
	return found
}

// areTwins goes by what the models say of themselves, since two configs can spell one model
// differently. Only the neighbours and the method show in neither a layout nor a sample.
func areTwins(bayes, ml Entry) bool {
	kind, _ := kinds.Find(bayes.Stored.Spec.Kind)
	if kind.Twin == "" || kind.Twin != ml.Stored.Spec.Kind || ml.Stored.Spec.Method == "two-step" {
		return false
	}
	a, b := bayes.Stored.Spec.Spatial, ml.Stored.Spec.Spatial
	return slices.Equal(freeParameters(bayes.Layout), freeParameters(ml.Layout)) && sameData(bayes.Sample, ml.Sample) && sameImposed(bayes.Sample, ml.Sample) &&
		a.NonnegativeRho == b.NonnegativeRho && reflect.DeepEqual(a.Neighbours, b.Neighbours)
}

// freeParameters names each with its scale, which holds the law of inefficiency.
func freeParameters(layout models.Layout) (names []string) {
	for _, block := range layout {
		for j, element := range block.Elements {
			if !element.Held && !block.Derived && block.Role != models.Efficiency {
				names = append(names, block.Parameter(j)+" "+element.Quantity.Scale)
			}
		}
	}
	slices.Sort(names)
	return names
}

// sameImposed counts the roles too, since they say what theory's conditions are.
func sameImposed(a, b *models.Sample) bool {
	conditions := func(s *models.Sample) []string { return slices.Sorted(slices.Values(s.Imposed.Conditions)) }
	return slices.Equal(conditions(a), conditions(b)) &&
		(conditions(a) == nil || a.Imposed.AtMean == b.Imposed.AtMean && reflect.DeepEqual(a.Roles, b.Roles))
}

// sameData compares the terms that both samples have: the layouts say whether there are others.
func sameData(a, b *models.Sample) bool {
	agree := func(first, second *models.Design) bool {
		return !slices.ContainsFunc(*first, func(term models.Term) bool {
			at := slices.Index(second.Names(), term.Name)
			return at >= 0 && !slices.Equal(term.Values, (*second)[at].Values)
		})
	}
	return a.Cost == b.Cost && a.Outcome.Name == b.Outcome.Name && slices.Equal(a.Outcome.Values, b.Outcome.Values) &&
		slices.Equal(a.Firm, b.Firm) && slices.Equal(weights(a), weights(b)) && slices.EqualFunc(terms.Designs(a), terms.Designs(b), agree)
}

// Summary is the verdict in a few words.
func (t Twins) Summary() string {
	return map[analysis.TwinVerdict]string{
		analysis.Unsettled: "cannot tell", analysis.Agree: "agree", analysis.Unexplained: "differ",
		analysis.ByBoundary: "differ, by a boundary", analysis.ByPrior: "differ, by the prior",
		analysis.BySkew: "differ, by a skewed posterior", analysis.ByOtherMode: "differ, by a second maximum",
	}[t.Verdict]
}

// Reason gives the evidence for the verdict, and what to do about it.
func (t Twins) Reason() string {
	gap := fmt.Sprintf("The posterior mean of %s is %.1f posterior sds %s the ML estimate", t.Parameter, math.Abs(t.Gap),
		map[bool]string{true: "above", false: "below"}[t.Gap > 0])
	switch t.Verdict {
	case analysis.Agree:
		return fmt.Sprintf("Every posterior mean, that of mean efficiency too, is within %g posterior sds of the ML estimate.", analysis.AgreeWithin)
	case analysis.ByBoundary:
		advice := "use the Bayesian fit, and report its priors"
		if t.Bayes.Warned("level_from_prior") {
			advice = "its slopes can be used, but its level of efficiency comes in good part from the prior, so neither fit measures that level"
		}
		return fmt.Sprintf("The ML fit ends on a boundary (%s), where its errors and intervals do not hold. "+
			"The posterior also weighs the values inside it: %s.", t.Boundary, advice)
	case analysis.ByPrior:
		if t.Bounded {
			return fmt.Sprintf("%s, and the bounds of the prior %s hold it there. Widen them, unless they are known to hold.", gap, t.Prior)
		}
		return fmt.Sprintf("%s. The priors alone would move it by about %.1f, chiefly %s. Use the Bayesian fit if you can defend that prior, and report it.",
			gap, math.Abs(t.Pull), t.Prior)
	case analysis.BySkew:
		return fmt.Sprintf("%s, and the priors explain less than half of that. The joint posterior is lopsided, so its mean is not at its peak "+
			"(this parameter's skewness is %.1f). ML's symmetric intervals miss that: prefer the Bayesian ones.", gap, t.Skewness)
	case analysis.ByOtherMode:
		return fmt.Sprintf("%s, and the chains reach a log likelihood higher by %.1f, so the ML fit is at a local maximum. "+
			"Give it the posterior means as its start.", gap, t.Gain)
	case analysis.Unexplained:
		return gap + ". The cause cannot be found, since the folder's draws cannot be read."
	}
	unconverged := t.ML.Name
	if !t.Bayes.Result.Converged {
		unconverged = t.Bayes.Name
	}
	return "The methods cannot be compared while " + unconverged + " is " + report.NotConverged + "."
}

// Methods has a line for each pair of twins.
func (c *Comparison) Methods() report.Table {
	table := report.Table{Name: "twins", Title: "One model fitted both ways: do the methods agree?", Columns: []report.Column{
		report.TextColumn("Bayesian"), report.TextColumn("ML"), report.TextColumn("verdict"), report.NumberColumn("largest gap"),
		report.TextColumn("in"), report.NumberColumn("efficiency gap"), report.NumberColumn("Spearman"),
	}}
	for _, t := range c.Twins() {
		x, y := t.Bayes.Column(DefaultPredictor), t.ML.Column(DefaultPredictor)
		difference, spearman := math.NaN(), math.NaN()
		if len(x) > 2 && len(x) == len(y) {
			difference = stat.Mean(x, t.Bayes.Sample.Weights) - stat.Mean(y, t.Bayes.Sample.Weights)
			if varies(x) && varies(y) {
				spearman = rank.Spearman(x, y)
			}
		}
		table.Add(report.Text(t.Bayes.Label()), report.Text(t.ML.Label()), report.Text(t.Summary()), report.Fixed(t.Gap, 2),
			report.Text(t.Parameter), report.Fixed(difference, 3), report.Fixed(spearman, 3))
		table.Notes = append(table.Notes, strings.Join([]string{t.Bayes.Name, "and", t.ML.Name + ":", t.Reason()}, " "))
	}
	table.Notes = append(table.Notes, "A gap is the Bayesian figure less the ML one. The largest is in posterior sds; the other is in mean efficiency.")
	return table
}
