package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
)

// answers draws only on the models that converged.
func answers(fits []*fit, c *compare.Comparison) []answer {
	sound := slices.DeleteFunc(slices.Clone(fits), func(f *fit) bool { return !f.Result.Converged })
	if len(sound) == 0 {
		return []answer{{Question: "What can be concluded?", Lead: "Nothing yet: no model has converged. The figures below are for finding out why."}}
	}
	endogeneity, found := endogeneityAnswer(sound)
	lead := leading(sound, c, found)
	all := []answer{endogeneity, choiceAnswer(sound, c, found), efficiencyAnswer(lead, sound, c), priorAnswer(sound)}
	return slices.DeleteFunc(all, func(a answer) bool { return a.Lead == "" })
}

// leading picks the model whose firms the findings name: one that allows for
// most of the endogeneity found, then a Bayesian one, then the best of its contest.
func leading(sound []*fit, c *compare.Comparison, sources []string) *fit {
	demerit := func(f *fit) (points int) {
		if f.firms == nil {
			return math.MaxInt
		}
		points += 2000 * len(f.ignored(sources))
		if !f.Bayesian {
			points += 1000
		}
		for _, contest := range c.Contests {
			for _, score := range contest.Scores {
				if score.Name == f.Name {
					points += max(1, score.Rank)
				}
			}
		}
		return points
	}
	return slices.MinFunc(sound, func(a, b *fit) int { return cmp.Compare(demerit(a), demerit(b)) })
}

func choiceAnswer(sound []*fit, c *compare.Comparison, sources []string) answer {
	a := answer{Question: "Which model should I believe?"}
	var aware, naive, missing, faults []string
	for _, f := range sound {
		if ignored := f.ignored(sources); len(ignored) == 0 {
			aware = append(aware, quoted(f.Name))
		} else {
			naive = append(naive, quoted(f.Name))
			faults = append(faults, quoted(f.Name)+" ignores "+describeSources(ignored)+".")
		}
		if f.missedFeatures() != nil {
			missing = append(missing, quoted(f.Name))
		}
	}
	for _, contest := range c.Contests {
		if verdict := contestVerdict(contest); verdict != "" {
			a.Paragraphs = append(a.Paragraphs, verdict)
		}
	}
	switch {
	case len(sound) == 1:
		a.Lead = quoted(sound[0].Name) + " is the only converged model here, so it has no rival."
	case naive != nil:
		a.Lead = "Prefer " + wording.List(aware) + " to " + wording.List(naive) + "."
		if aware == nil {
			a.Lead = "None fully: no model allows for all the endogeneity that was found."
		}
		a.Paragraphs = slices.Insert(a.Paragraphs, 0, strings.Join(faults, " ")+" A biased model can still predict well.")
	case a.Paragraphs == nil:
		a.Lead = "No score can say: no two converged models have scores of one sort for the same rows and outcomes."
	default:
		a.Lead, a.Paragraphs = a.Paragraphs[0], a.Paragraphs[1:]
	}
	if len(c.Contests) > 1 && len(sound) > 1 {
		a.Paragraphs = append(a.Paragraphs, "Scores are never ranked across different rows or outcomes, nor between Bayesian and ML models.")
	}
	if missing != nil {
		a.Paragraphs = append(a.Paragraphs, "The predictive check finds features of the data that "+wording.List(missing)+" cannot reproduce: see the warnings.")
	}
	return a
}

func describeSources(sources []string) string {
	variables := slices.DeleteFunc(slices.Clone(sources), func(source string) bool { return source == firmMeans })
	if len(variables) == 0 {
		return firmMeans
	}
	return "the endogeneity of " + wording.List(variables) + choose(len(variables) < len(sources), ", and "+firmMeans, "")
}

func contestVerdict(contest compare.Contest) string {
	best := contest.Scores[0]
	if best.Rank == 0 {
		return ""
	}
	var beaten, level []string
	unreliable := false
	for _, score := range contest.Scores {
		if score.Rank == 0 {
			break
		}
		unreliable = unreliable || contest.Bayesian && len(score.LOO.Unreliable) > 0
		gap := math.Abs(score.Difference)
		text, behind := fmt.Sprintf("%s (by %.1f)", quoted(score.Name), 2*gap), 2*gap > 4
		if contest.Bayesian {
			text, behind = fmt.Sprintf("%s (by %.1f, standard error %.1f)", quoted(score.Name), gap, score.SE), gap > 4 && gap > 2*score.SE
		}
		switch {
		case score.Rank == 1:
		case behind:
			beaten = append(beaten, text)
		default:
			level = append(level, text)
		}
	}
	text := quoted(best.Name) + choose(contest.Bayesian, " predicts left-out data best.", " has the lowest AIC.")
	if beaten != nil {
		text += " It is clearly ahead of " + wording.List(beaten) + "."
	}
	if level != nil {
		text += " Its lead over " + wording.List(level) + " is too small to choose by."
	}
	return text + choose(unreliable, " Some Pareto k are high, so these scores are rough.", "")
}

func efficiencyAnswer(f *fit, sound []*fit, c *compare.Comparison) answer {
	a := answer{Question: "Who is efficient?"}
	order := f.ranking()
	if len(order) < 2 {
		return a
	}
	if f.firms[order[0]].Efficiency.Estimate-f.firms[order[len(order)-1]].Efficiency.Estimate < 1e-3 {
		a.Lead = fmt.Sprintf("%s cannot tell: it puts every %s at %.3f.", quoted(f.Name), f.Unit(), f.MeanEfficiency())
		return a
	}
	name := func(firms []int) string {
		var names []string
		for _, i := range firms {
			names = append(names, fmt.Sprintf("%s (%.2f)", f.Sample.FirmIDs[i], f.firms[i].Efficiency.Estimate))
		}
		return wording.List(names)
	}
	each := min(3, len(order)/2)
	worst := slices.Clone(order[len(order)-each:])
	slices.Reverse(worst)
	a.Lead = fmt.Sprintf("In %s, mean efficiency is %.3f. Of %s, the most efficient: %s. The least: %s.",
		quoted(f.Name), f.MeanEfficiency(), wording.Plural(len(order), f.Unit()), name(order[:each]), name(worst))
	if f.hasRankIntervals() {
		widths := make([]float64, len(order))
		for k, i := range order {
			widths[k] = f.firms[i].RankUpper - f.firms[i].RankLower + 1
		}
		a.Paragraphs = append(a.Paragraphs, fmt.Sprintf("A typical %s's rank interval spans %s of the %s places. The leader is among the best tenth with probability %.2f.",
			f.Unit(), wording.Thousands(int(diagnostics.Quantiles(widths, 0.5)[0])), wording.Thousands(len(order)), f.firms[order[0]].BestTenth))
	}
	if text := agreement(f, sound, c); text != "" {
		a.Paragraphs = append(a.Paragraphs, text)
	}
	a.Paragraphs = append(a.Paragraphs, f.Definition())
	return a
}

// agreement says how far the other models bear out f's levels and ranks.
func agreement(f *fit, sound []*fit, c *compare.Comparison) string {
	others := slices.DeleteFunc(slices.Clone(sound), func(other *fit) bool { return math.IsNaN(other.MeanEfficiency()) })
	if len(others) < 2 {
		return ""
	}
	slices.SortStableFunc(others, func(a, b *fit) int { return cmp.Compare(a.MeanEfficiency(), b.MeanEfficiency()) })
	low, high := others[0], others[len(others)-1]
	text := fmt.Sprintf("Across the models, mean efficiency runs from %.3f (%s) to %.3f (%s).", low.MeanEfficiency(), quoted(low.Name), high.MeanEfficiency(), quoted(high.Name))
	least, with := math.Inf(1), ""
	for _, pair := range c.Pairs {
		if pair.Second.Name == f.Name {
			pair.First, pair.Second = pair.Second, pair.First
		}
		if pair.First.Name == f.Name && pair.Second.Result.Converged && pair.Spearman < least {
			least, with = pair.Spearman, pair.Second.Name
		}
	}
	if with != "" {
		text += fmt.Sprintf(" The lowest rank correlation with %s, over rows, is that of %s: %.3f.", quoted(f.Name), quoted(with), least)
	}
	return text
}
