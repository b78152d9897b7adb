package page

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/output/compare"
)

// A Verdict is what a finding comes to, so that it can be scored against a known truth.
type Verdict int

// The verdicts. Stated is a finding that names something, and NoSign one that looked and found nothing.
const (
	CannotTell Verdict = iota
	Stated
	NoSign
)

// FirmMeans is the source of endogeneity that Mundlak terms allow for.
const FirmMeans = "the link between inefficiency and firm means"

// A Finding is the short answer to one of the report's questions.
type Finding struct {
	Verdict Verdict
	// Names are what a Stated finding names: the endogenous variables or FirmMeans,
	// the models to believe, or the one whose efficiencies are given.
	Names []string
	// Lead is its sentence.
	Lead string
}

// An answer is a question that users bring, and what the run says to it.
type answer struct {
	Question string
	Finding
	// Paragraphs give the evidence.
	Paragraphs []string
	// Folded hides them behind a click, where they go through many models one by one.
	Folded bool
}

// Findings are those that need no refit.
type Findings struct{ Endogeneity, Choice, Efficiency Finding }

// Conclude draws a report's findings and no more. A Bayesian entry needs its draws open, and its LOO.
func Conclude(run *compare.Run) Findings {
	fits := make([]*fit, len(run.Entries))
	for i := range fits {
		fits[i] = &fit{Entry: &run.Entries[i]}
		fits[i].gatherEvidence(run)
	}
	if converged(fits) == nil {
		return Findings{}
	}
	all := conclude(converged(fits), compare.New(run.Entries, compare.DefaultPredictor))
	return Findings{all[0].Finding, all[1].Finding, all[2].Finding}
}

func converged(fits []*fit) []*fit {
	return keep(fits, func(f *fit) bool { return f.Result.Converged })
}

// answers draws only on the models that converged.
func answers(fits []*fit, c *compare.Comparison) []answer {
	fits = converged(fits)
	if fits == nil {
		return []answer{{Question: "What can be concluded?", Finding: Finding{Lead: "Nothing yet: no model has converged. The figures below are for finding out why."}}}
	}
	all, priors := conclude(fits, c), priorAnswer(fits)
	for _, byModel := range []*answer{&all[0], &priors} {
		byModel.Folded = len(fits) > 1 && len(byModel.Paragraphs) > 2
	}
	return slices.DeleteFunc(append(all, splitAnswer(fits), priors, twinsAnswer(c.Twins())), func(a answer) bool { return a.Lead == "" })
}

func conclude(converged []*fit, c *compare.Comparison) []answer {
	e := weigh(converged)
	choice := newChoice(e, c)
	return []answer{e.answer(), choice.answer(), efficiencyAnswer(choice)}
}
