package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
)

// A choice sorts the converged models into those with nothing against them and the rest.
type choice struct {
	*evidence
	comparison      *compare.Comparison
	credible, aside []*fit
	// faults has a sentence for each model set aside.
	faults []string
}

func newChoice(e *evidence, comparison *compare.Comparison) *choice {
	c := &choice{evidence: e, comparison: comparison}
	c.credible = preferClean(keep(e.converged, func(f *fit) bool { return c.objections(f) == nil }))
	c.aside = keep(e.converged, func(f *fit) bool { return !slices.Contains(c.credible, f) })
	for _, f := range c.aside {
		c.faults = append(c.faults, quoted(f.Name)+" "+wording.List(append(f.doubts(dataDoubts), c.objections(f)...))+".")
	}
	return c
}

// objections are worded to follow the model's name.
func (c *choice) objections(f *fit) (reasons []string) {
	if ignored := c.ignored(f, c.found); len(ignored) > 0 {
		reasons = append(reasons, "ignores "+describe(ignored))
	}
	if fault := f.instrumentFault(c.converged); fault != "" {
		reasons = append(reasons, fault)
	}
	return reasons
}

// openQuestion says what a model takes for granted that the run could not settle, or is empty.
func (c *choice) openQuestion(f *fit) string {
	if open := c.ignored(f, c.open()); len(open) > 0 {
		return "ignores " + describe(open) + ", which this run can neither show nor rule out"
	}
	return ""
}

func (c *choice) answer() answer {
	a := answer{Question: "Which model should I believe?"}
	if c.faults != nil {
		a.Paragraphs = append(a.Paragraphs, strings.Join(c.faults, " "))
	}
	var scored []string
	for _, contest := range c.comparison.Contests {
		if text := c.contestVerdict(contest); text != "" {
			scored = append(scored, text)
		}
	}
	believed := keep(c.credible, func(f *fit) bool { return !c.beaten(f) })
	rest := keep(c.converged, func(f *fit) bool { return !slices.Contains(believed, f) })
	switch {
	case c.credible == nil:
		a.Lead = "None fully: each has something against it."
	case len(c.converged) == 1:
		a.Lead = listed(c.credible) + " is the only converged model here, so it has no rival."
	case rest != nil:
		a.Verdict, a.Lead = Stated, "Prefer "+listed(believed)+" to "+listed(rest)+"."
	case c.found != nil:
		a.Verdict, a.Lead = Stated, "Any of "+listed(c.credible)+": each allows for the endogeneity found or is free of it, and no score puts one ahead of all the others."
	case scored == nil:
		a.Lead = "No score can say: no two converged models have scores of one sort for the same rows, outcomes and reduced forms."
	default:
		a.Lead = "No one model is clearly best."
	}
	if i := slices.IndexFunc(believed, func(f *fit) bool { return c.openQuestion(f) != "" }); i >= 0 && a.Verdict == Stated {
		a.Verdict, a.Lead = CannotTell, "This run cannot say: "+quoted(believed[i].Name)+" "+c.openQuestion(believed[i])+"."
	}
	a.qualify(believed)
	if rival := c.unrankedRival(); rival != "" {
		a.withdraw(quoted(rival) + " has no verified maximum and yet a lower BIC than any converged rival")
	}
	if a.Verdict == Stated {
		a.Names = namesOf(believed)
	}
	a.Paragraphs = append(a.Paragraphs, scored...)
	simple := keep(believed, func(f *fit) bool { return !f.allowsEndogeneity() })
	if c.counted != nil && simple != nil && len(c.open()) == 0 {
		a.Paragraphs = append(a.Paragraphs, "No endogeneity was found, so nothing counts against "+listed(simple)+" for ignoring it.")
	}
	if len(c.comparison.Contests) > 1 && len(c.converged) > 1 {
		a.Paragraphs = append(a.Paragraphs, "Scores are never ranked across different rows, outcomes or reduced forms, nor between Bayesian and ML models.")
	}
	if missing := keep(c.converged, func(f *fit) bool { return f.missedFeatures() != nil }); missing != nil {
		a.Paragraphs = append(a.Paragraphs, "The predictive check finds features of the data that "+listed(missing)+" cannot reproduce: see the warnings.")
	}
	return a
}

// unrankedRival names a mixture that fits better than the converged models, or is empty.
func (c *choice) unrankedRival() string {
	for _, contest := range c.comparison.Contests {
		if at := slices.IndexFunc(contest.Scores, contest.Outscores); at >= 0 {
			return contest.Scores[at].Name
		}
	}
	return ""
}

// standings leaves out the models set aside, since a biased model can still predict well.
func (c *choice) standings(contest compare.Contest) []compare.Score {
	return slices.DeleteFunc(slices.Clone(contest.Scores), func(s compare.Score) bool { return s.Rank == 0 || !slices.Contains(namesOf(c.credible), s.Name) })
}

// behind reports whether a score is clearly worse than the best, and says by how much.
func behind(score, best compare.Score) (string, bool) {
	gap := math.Abs(score.Value - best.Value)
	if !score.Bayesian {
		return fmt.Sprintf("%s (by %.1f)", quoted(score.Name), 2*gap), 2*gap > 4 && !score.IsSampled()
	}
	_, se := analysis.CompareLOO(score.LOO, best.LOO)
	return fmt.Sprintf("%s (by %.1f, standard error %.1f)", quoted(score.Name), gap, se), gap > 4 && gap > 2*se
}

// beaten reports whether a credible model is clearly ahead of f, by scores that can be trusted.
func (c *choice) beaten(f *fit) bool {
	for _, contest := range c.comparison.Contests {
		scores := c.standings(contest)
		if i := slices.IndexFunc(scores, func(s compare.Score) bool { return s.Name == f.Name }); i > 0 {
			_, clearly := behind(scores[i], scores[0])
			return clearly && !isRough(scores[i]) && !isRough(scores[0])
		}
	}
	return false
}

func isRough(s compare.Score) bool { return s.Bayesian && len(s.LOO.Unreliable) > 0 }

func (c *choice) contestVerdict(contest compare.Contest) string {
	scores := c.standings(contest)
	if len(scores) < 2 {
		return ""
	}
	var beaten, level []string
	best := scores[0]
	for _, score := range scores[1:] {
		if text, clearly := behind(score, best); clearly {
			beaten = append(beaten, text)
		} else {
			level = append(level, text)
		}
	}
	text := "In its group, " + quoted(best.Name) + choose(contest.Bayesian, " predicts left-out data best.", " has the lowest "+contest.Criterion+".")
	if beaten != nil {
		text += " It is clearly ahead of " + wording.List(beaten) + "."
	}
	if level != nil {
		text += " Its lead over " + wording.List(level) + choose(best.IsSampled(), " is nothing to choose by, under sampling weights.", " is too small to choose by.")
	}
	return text + choose(slices.ContainsFunc(scores, isRough), " Some Pareto k are high, so these scores are rough.", "")
}
