package prepare

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/formula"
)

const sharedColumnAdvice = "if the shared column is exogenous, as a divisor often is, list only the endogenous part under endogenous, " +
	"as log(x) for log(x/w), and add the other, log(w), to instruments"

// warnOfSharedColumns covers the terms that mix endogenous and exogenous
// columns, whose exogenous part may be missing from the reduced forms.
func (a *assembly) warnOfSharedColumns(chosen []formula.Term) {
	sharing := namesWhere(a.structural, func(term formula.Term) bool {
		return term.Endogenous && !slices.ContainsFunc(a.endogenous, func(v variable) bool { return readsAll(term.Uses, v.own) })
	})
	if sharing != "" {
		a.warn("shared_column", "left out of the reduced forms for sharing a column with an endogenous variable: %s; %s", sharing, sharedColumnAdvice)
		return
	}
	var alone []formula.Use
	for _, term := range chosen {
		// Under homogeneity ownTerms has seen to it that each price is spanned.
		if len(term.Uses) == 1 || a.plan.equations[0].Prices() != nil {
			alone = append(alone, term.Uses...)
		}
	}
	for _, term := range a.structural {
		// A variable of several columns, such as log(a+b), may have a term of its own too.
		var inOwnTerms []formula.Use
		for _, other := range chosen {
			if variables := terms.Variables(other.Term); len(variables) == 1 && slices.Contains(terms.Variables(term.Term), variables[0]) {
				inOwnTerms = append(inOwnTerms, other.Uses...)
			}
		}
		for _, use := range term.Uses {
			isEndogenous := slices.ContainsFunc(a.endogenous, func(v variable) bool {
				return slices.ContainsFunc(v.Uses, func(own formula.Use) bool { return own.Column == use.Column })
			})
			if term.Endogenous && !isEndogenous && !reads(alone, use) && !reads(inOwnTerms, use) {
				a.warn("exogenous_left_out", "%s is part of the endogenous term %s, but has no term of its own in the reduced forms; "+
					"if it is exogenous, add it to instruments, in logs if it is so here", use.Column, term.Name)
				alone = append(alone, use)
			}
		}
	}
}
