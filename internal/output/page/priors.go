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

func priorAnswer(sound []*fit) answer {
	a := answer{Question: "How far does efficiency lean on the priors?"}
	largest, complete := -1.0, true
	for _, f := range sound {
		if f.Analysis.Draws == nil {
			continue
		}
		text := fmt.Sprintf("In %s, mean efficiency is %.3f", quoted(f.Name), f.MeanEfficiency())
		if f.implied != nil {
			text += fmt.Sprintf(", where the priors alone gave %.2f", f.implied.Mean)
		}
		text += "."
		if f.refits != nil {
			shift := func(r *analysis.Refit) float64 { return math.Abs(r.After - r.Before) }
			most := slices.MaxFunc(f.refits, func(a, b *analysis.Refit) int { return cmp.Compare(shift(a), shift(b)) })
			least := slices.MinFunc(f.refits, func(a, b *analysis.Refit) int { return cmp.Compare(a.Correlation, b.Correlation) })
			text += fmt.Sprintf(" Widening the prior %s moves it most, to %.3f. No refit takes the firms' rank correlation below %.3f.",
				refitLabel(most), most.After, math.Floor(1000*least.Correlation)/1000)
			largest = max(largest, shift(most))
		}
		complete = complete && f.unrefitted == nil
		a.Paragraphs = append(a.Paragraphs, strings.TrimSpace(text+f.scalingSentence()+" "+f.unrefittedNote()))
	}
	switch {
	case a.Paragraphs == nil:
	case largest < 0:
		a.Lead = "Only partly known: no model was refitted, and power-scaling cannot see a uniform prior or a bound."
	default:
		a.Lead = fmt.Sprintf("%s: widening one prior by a factor of %d moves mean efficiency by up to %.3f%s.",
			choose(largest >= notableShift, "Noticeably", "Little"), analysis.Widening, largest, choose(complete, "", ", among the priors that were tried"))
	}
	return a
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
