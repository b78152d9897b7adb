package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// Credible models whose mean efficiencies differ by more than this leave the level open.
const levelGap = 0.05

// rivals are the models that the efficiencies might be taken from: the credible
// ones, less those that another of them is clearly ahead of.
func (c *choice) rivals() []*fit {
	return keep(c.credible, func(f *fit) bool { return f.firms != nil && !c.beaten(f) })
}

// leading picks the model whose firms the findings name: a credible one that no score
// rules out, then one with least against it, then a Bayesian one, then the best ranked.
func (c *choice) leading() *fit {
	fits := c.rivals()
	if fits == nil {
		fits = keep(c.converged, func(f *fit) bool { return f.firms != nil })
	}
	if fits == nil {
		return nil
	}
	demerits := func(f *fit) []int {
		rank, classical := 1, 1
		if f.Bayesian {
			classical = 0
		}
		for _, contest := range c.comparison.Contests {
			for _, score := range contest.Scores {
				if score.Name == f.Name {
					rank = max(1, score.Rank)
				}
			}
		}
		return []int{len(f.doubts(dataDoubts)), len(c.objections(f)), len(c.ignored(f, c.found)), len(c.ignored(f, c.disputed)), len(f.doubts(levelDoubts)), classical, rank}
	}
	return slices.MinFunc(fits, func(a, b *fit) int { return slices.Compare(demerits(a), demerits(b)) })
}

func efficiencyAnswer(c *choice) answer {
	a, f := answer{Question: "Who is efficient?"}, c.leading()
	if f == nil || len(f.ranking()) < 2 {
		return a
	}
	firms, _ := f.RankedBy(f.Headline())
	kind := choose(f.Headline() == report.TotalEfficiency, "total efficiency", "efficiency")
	mean := stat.Mean(f.Column(f.Headline()), f.Sample.Weights)
	if firms[0].Efficiency-firms[len(firms)-1].Efficiency < 1e-3 {
		a.Lead = fmt.Sprintf("%s cannot tell: it puts every %s at %.3f.", quoted(f.Name), f.Unit(), mean)
		return a
	}
	name := func(firms []report.Firm) string {
		var names []string
		for _, firm := range firms {
			names = append(names, fmt.Sprintf("%s (%.2f)", f.Sample.FirmIDs[firm.Index], firm.Efficiency))
		}
		return wording.List(names)
	}
	each := min(3, len(firms)/2)
	worst := slices.Clone(firms[len(firms)-each:])
	slices.Reverse(worst)
	a.Verdict, a.Names = Stated, []string{f.Name}
	a.Lead = fmt.Sprintf("In %s, mean %s is %.3f. Of %s, the highest estimates: %s. The lowest: %s.",
		quoted(f.Name), kind, mean, wording.Plural(len(firms), f.Unit()), name(firms[:each]), name(worst))
	var skew *analysis.FirmSkew
	if model, isWhole := f.Described.(models.Model); isWhole {
		skew = f.Analysis.FirmSkew(model)
	}
	if reasons := c.levelReasons(f, skew); reasons != nil {
		a.withdraw(quoted(f.Name) + " " + wording.List(reasons))
	}
	if f.Headline() == report.TotalEfficiency {
		a.Paragraphs = append(a.Paragraphs, fmt.Sprintf("Total efficiency is Kutlu, Tran and Tsionas's: it counts the inefficiency that reaches a %s through its neighbours. "+
			"Its own alone gives a mean of %.3f, and is what the rest of this answer, and the rankings below, are about.", f.Unit(), f.MeanEfficiency()))
	}
	for _, text := range []string{f.rankSpread(), heterogeneity(skew), c.agreement(f), f.Definition()} {
		if text != "" {
			a.Paragraphs = append(a.Paragraphs, text)
		}
	}
	return a
}

// levelReasons say why f's efficiencies may be wrong, worded to follow its name.
func (c *choice) levelReasons(f *fit, skew *analysis.FirmSkew) []string {
	reasons := slices.Concat(f.doubts(dataDoubts), c.objections(f), f.doubts(levelDoubts))
	if open := c.openQuestion(f); open != "" {
		reasons = append(reasons, open)
	}
	if skew != nil && !(skew.Observed >= skew.Needed) {
		reasons = append(reasons, "may count other lasting differences between firms as inefficiency")
	}
	for _, rival := range c.rivals() {
		if math.Abs(rival.MeanEfficiency()-f.MeanEfficiency()) > levelGap {
			return append(reasons, fmt.Sprintf("is no better supported than %s, which has a mean of %.3f", quoted(rival.Name), rival.MeanEfficiency()))
		}
	}
	for _, refit := range f.refits {
		if refit.Converged && math.Abs(refit.After-refit.Before) > levelGap {
			return append(reasons, fmt.Sprintf("has a mean of %.3f with %s", refit.After, refit.With))
		}
	}
	return reasons
}

func (f *fit) rankSpread() string {
	if !f.hasRankIntervals() {
		return ""
	}
	order := f.ranking()
	widths := make([]float64, len(order))
	for k, i := range order {
		widths[k] = f.firms[i].RankUpper - f.firms[i].RankLower + 1
	}
	return fmt.Sprintf("A typical %s's rank interval spans %s of the %s places. The leader is among the best tenth with probability %.2f.",
		f.Unit(), wording.Thousands(int(diagnostics.Quantiles(widths, 0.5)[0])), wording.Thousands(len(order)), f.firms[order[0]].BestTenth)
}

func heterogeneity(skew *analysis.FirmSkew) string {
	if skew == nil {
		return ""
	}
	return fmt.Sprintf("The model takes every lasting difference between firms that the frontier leaves out, such as soil or terrain, for inefficiency. "+
		"Only skew tells them apart: the firms' mean residuals have a skewness of %.2f towards inefficiency, and %.2f or more would bear the model out. "+
		`The kind "components" gives firms effects that are no inefficiency.`,
		skew.Observed, skew.Needed)
}

// agreement says how far the other models bear out f's levels and ranks.
func (c *choice) agreement(f *fit) string {
	others := keep(c.converged, func(other *fit) bool { return !math.IsNaN(other.MeanEfficiency()) })
	if len(others) < 2 {
		return ""
	}
	slices.SortStableFunc(others, func(a, b *fit) int { return cmp.Compare(a.MeanEfficiency(), b.MeanEfficiency()) })
	low, high := others[0], others[len(others)-1]
	text := fmt.Sprintf("Across the models, mean efficiency runs from %.3f (%s) to %.3f (%s).", low.MeanEfficiency(), quoted(low.Name), high.MeanEfficiency(), quoted(high.Name))
	least, with := math.Inf(1), ""
	for _, pair := range c.comparison.Pairs {
		if pair.Second.Name == f.Name {
			pair.First, pair.Second = pair.Second, pair.First
		}
		if pair.First.Name == f.Name && pair.Converged() && pair.Spearman < least {
			least, with = pair.Spearman, pair.Second.Name
		}
	}
	if with != "" {
		text += fmt.Sprintf(" The lowest rank correlation with %s, over rows, is that of %s: %.3f.", quoted(f.Name), quoted(with), least)
	}
	return text
}
