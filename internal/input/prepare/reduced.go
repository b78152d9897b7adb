package prepare

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
)

// buildReducedForms fills Sample.Exogenous: the constant, the model's own
// exogenous terms, then the excluded instruments.
func (a *assembly) buildReducedForms() error {
	if len(a.endogenous) == 0 {
		return nil
	}
	for _, v := range a.endogenous {
		usesIt := func(term formula.Term) bool { return readsAny(term.Uses, v.own) }
		if !slices.ContainsFunc(a.structural, usesIt) && !readsAny(a.plan.equations[0].Uses(), v.own) {
			return problem.InKey("endogenous", "%s is in no term of the model; add it to the frontier or the inefficiency, or take it out of this list", v.Name)
		}
	}
	own, lags, err := a.ownTerms()
	if err != nil {
		return err
	}
	instruments, err := a.listedTerms("instruments", a.plan.instruments)
	if err != nil {
		return err
	}
	candidates := own
	if a.plan.spec.Exogenous != nil {
		if candidates, err = a.listedTerms("exogenous", a.plan.exogenous); err != nil {
			return err
		}
	}
	constant := []formula.Term{a.builder.Constant()}
	compressed := regress.Compress(columnsOf(slices.Concat(constant, own, lags, candidates, instruments)), a.Sample.Weights)
	inOwn, inModel := newSpan(compressed, slices.Concat(constant, own)), newSpan(compressed, slices.Concat(constant, own, lags))

	included, excluded := constant, []formula.Term(nil)
	for _, term := range slices.Concat(candidates, instruments) {
		term.Excluded = !inModel.holds(term)
		if !term.Excluded {
			included = append(included, term)
		} else if !holdsKey(excluded, term) {
			excluded = append(excluded, term)
		}
	}
	// Collinear instruments stay, to be refused by name.
	chosen := slices.Concat(newSpan(compressed, included).independent, excluded)
	for _, term := range chosen {
		// A price may be here both as typed and divided by the numeraire.
		for slices.Contains(a.Sample.Exogenous.Names(), term.Name) {
			term.Name = "I(" + term.Name + ")"
		}
		a.Sample.Exogenous = append(a.Sample.Exogenous, term.Term)
		a.list(term, ReducedForms)
	}

	if names := namesWhere(instruments, inOwn.holds); names != "" {
		a.warn("instrument_in_model", "listed under instruments, but already in the model or not varying, so of no help in identifying it: %s", names)
	}
	inChosen := newSpan(compressed, chosen)
	if names := namesWhere(own, func(term formula.Term) bool { return !inChosen.holds(term) }); names != "" {
		a.warn("exogenous_left_out", "exogenous leaves the model's %s out of the reduced forms; the estimates are consistent only if that has no effect on the endogenous variables", names)
	}
	a.warnOfSharedColumns(chosen)
	return nil
}

// ownTerms returns the model's exogenous terms, and its lags of endogenous variables.
func (a *assembly) ownTerms() (own, lags []formula.Term, err error) {
	terms := a.structural
	// Once log(w1) - log(w3) is endogenous, the exogenous one of the two is in no
	// exogenous term on its own. The reduced form is of the price as typed, so it needs it.
	if f := a.plan.equations[0].Prices(); f != nil {
		prices, err := a.builder.Design(f)
		if err != nil {
			return nil, nil, inKey("frontier", err)
		}
		if slices.ContainsFunc(prices, func(price formula.Term) bool { return a.parentOf(price.Uses) != nil }) {
			terms = slices.Concat(terms, prices)
		}
	}
	for _, term := range terms {
		switch a.classOf(term) {
		case Exogenous:
			own = append(own, term)
		case Lagged:
			lags = append(lags, term)
		}
	}
	return own, lags, nil
}

// listedTerms builds the terms that the user says are exogenous.
func (a *assembly) listedTerms(key string, formulas []*formula.Formula) ([]formula.Term, error) {
	var terms []formula.Term
	for _, f := range formulas {
		built, err := a.builder.Design(f)
		if err != nil {
			return nil, inKey(key, err)
		}
		terms = append(terms, built...)
	}
	for _, term := range terms {
		if parent := a.parentOf(term.Uses); parent != nil {
			if !readsAll(term.Uses, parent.own) {
				return nil, problem.InKey(key, "%s shares a column with the endogenous %s, so it cannot be exogenous; %s", term.Name, parent.Name, sharedColumnAdvice)
			}
			return nil, problem.InKey(key, "%s is built from the endogenous %s, so it is not exogenous and would bias every estimate; remove it (a lag may serve)", term.Name, parent.Name)
		}
		if a.revealsOutcome(term.Uses) {
			return nil, problem.InKey(key, "%s is built from the outcome, so it is not exogenous; remove it", term.Name)
		}
	}
	return terms, nil
}

func holdsKey(terms []formula.Term, term formula.Term) bool {
	return slices.ContainsFunc(terms, func(other formula.Term) bool { return other.Key == term.Key })
}

func namesWhere(terms []formula.Term, applies func(formula.Term) bool) string {
	var names []string
	for _, term := range terms {
		if applies(term) {
			names = append(names, term.Name)
		}
	}
	return strings.Join(names, ", ")
}
