package page

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
)

// twinsAnswer has no lead unless some model is fitted both ways.
func twinsAnswer(all []compare.Twins) answer {
	a := answer{Question: "Do the Bayesian and ML fits agree?"}
	var verdicts []string
	for _, t := range all {
		pair := quoted(t.Bayes.Name) + " and " + quoted(t.ML.Name)
		a.Paragraphs = append(a.Paragraphs, pair+" are one model, fitted both ways. "+t.Reason())
		if t.Verdict != analysis.Unsettled {
			verdicts = append(verdicts, pair+" "+t.Summary())
		}
	}
	has := func(verdict analysis.TwinVerdict) func(compare.Twins) bool {
		return func(t compare.Twins) bool { return t.Verdict == verdict }
	}
	switch agreeing := len(all) - len(slices.DeleteFunc(slices.Clone(all), has(analysis.Agree))); {
	case all == nil:
	case verdicts == nil:
		a.Lead = "That cannot be told yet."
	case agreeing == 0:
		a.Lead = fmt.Sprintf("No: %s.", wording.List(verdicts))
	case agreeing == len(all):
		a.Lead = fmt.Sprintf("Yes: %s.", wording.List(verdicts))
	default:
		a.Lead = fmt.Sprintf("In part: %s.", wording.List(verdicts))
	}
	return a
}
