package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

func shift(r *analysis.Refit) float64 { return math.Abs(r.After - r.Before) }

func priorAnswer(converged []*fit) answer {
	a := answer{Question: "How far do the results lean on the priors?"}
	largest, slopes, complete := -1.0, 0.0, true
	bayesian := keep(converged, func(f *fit) bool { return f.Analysis.Draws != nil })
	for _, f := range bayesian {
		text := fmt.Sprintf("In %s, mean efficiency is %.3f", quoted(f.Name), f.MeanEfficiency())
		if f.implied != nil {
			text += fmt.Sprintf(", where the priors alone gave %.2f", f.implied.Mean)
		}
		text += "."
		refits := slices.DeleteFunc(slices.Clone(f.refits), func(r *analysis.Refit) bool { return !r.Converged })
		if len(refits) > 0 {
			most := slices.MaxFunc(refits, func(a, b *analysis.Refit) int { return cmp.Compare(shift(a), shift(b)) })
			least := slices.MinFunc(refits, func(a, b *analysis.Refit) int { return cmp.Compare(a.Correlation, b.Correlation) })
			text += fmt.Sprintf(" It moves most with %s, to %.3f. No refit takes the firms' rank correlation below %.3f.",
				most.With, most.After, math.Floor(1000*least.Correlation)/1000)
			largest, slopes = max(largest, shift(most)), max(slopes, f.slopeShift(refits))
		}
		for _, refit := range f.refits {
			if !refit.Converged {
				text += " The refit with " + refit.With + " did not converge, and is left out."
			}
		}
		complete = complete && f.unrefitted == nil && len(refits) == len(f.refits)
		a.Paragraphs = append(a.Paragraphs, strings.TrimSpace(text+f.scalingSentence()+" "+f.unrefittedNote()))
	}
	moves := fmt.Sprintf("one wider prior or another transform moves mean efficiency by up to %.3f, and a slope of the frontier by up to %.1f posterior sds.", largest, slopes)
	switch {
	case bayesian == nil:
		return a
	case largest < 0:
		a.Lead = "Only partly known: there is no converged refit, and power-scaling cannot see a uniform prior, a bound or the transform."
	case largest >= notableShift || slopes >= 1:
		a.Verdict, a.Lead = Stated, "Noticeably: "+moves
	case complete:
		a.Verdict, a.Lead = NoSign, "Little: "+moves
	default:
		a.Lead = "Only partly known, since some refits are missing. Among the rest, " + moves
	}
	a.qualify(preferClean(bayesian))
	return a
}

// slopeShift is the furthest that the refits move a slope of the frontier, in posterior sds.
func (f *fit) slopeShift(refits []*analysis.Refit) (most float64) {
	for _, refit := range refits {
		for j, change := range refit.Changes {
			if f.isSlope(j) {
				most = max(most, math.Abs(change.ShiftSDs))
			}
		}
	}
	return most
}

// scalingSentence says which priors the model's mean efficiency is sensitive to.
func (f *fit) scalingSentence() string {
	priors, likelihood := f.priorScalings()
	if likelihood.Responses == nil || !f.Layout.Has(models.Efficiency) {
		return ""
	}
	j := f.Layout.Start(f.Layout.Find(models.Efficiency))
	var sensitive []string
	for _, scaling := range priors {
		if response := scaling.Responses[j]; response.Sensitivity >= analysis.SensitiveFrom {
			sensitive = append(sensitive, fmt.Sprintf("%s (%+.3f for each doubling of its weight)", scaling.Factor, response.Shift))
		}
	}
	if sensitive == nil {
		return " Power-scaling flags no prior for " + likelihood.Responses[j].Parameter + "."
	}
	return " Power-scaling finds " + likelihood.Responses[j].Parameter + " sensitive to the prior " + wording.List(sensitive) + "."
}
