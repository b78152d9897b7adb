package prepare

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/models"
)

// A Class says how a term stands to the endogenous variables.
type Class string

// The classes, in the words that check prints.
const (
	Exogenous  Class = "exogenous"
	Endogenous Class = "endogenous"
	Built      Class = "built from an endogenous variable"
	Lagged     Class = "lag of an endogenous variable"
	Instrument Class = "excluded instrument"
)

// ReducedForms is the Equation of the reduced forms' right-hand side.
const ReducedForms = "reduced forms"

// A Term says how one term of one equation was classed.
type Term struct {
	models.Term
	// Equation is the config's key, or ReducedForms.
	Equation string
	Class    Class
}

// A variable is an endogenous one.
type variable struct {
	formula.Term
	// own is the uses that make it endogenous.
	own []formula.Use
}

// current leaves out the lag in I(x - lag(x)), unless there is nothing else.
func current(uses []formula.Use) []formula.Use {
	unlagged := slices.DeleteFunc(slices.Clone(uses), func(use formula.Use) bool { return use.Lag > 0 })
	if len(unlagged) == 0 {
		return uses
	}
	return unlagged
}

func (a *assembly) buildEndogenous() error {
	for _, f := range a.plan.endogenous {
		term, err := a.builder.Variable(f)
		if err != nil {
			return inKey("endogenous", err)
		}
		if a.isEndogenous(term) {
			return problem.InKey("endogenous", "%s is listed twice", term.Name)
		}
		// A distance function's ratio, log(y2/y1), holds the outcome and more.
		if a.revealsOutcome(term.Uses) && readsAll(a.plan.equations[0].OutcomeUses(), term.Uses) {
			return problem.InKey("endogenous", "%s is built from the outcome; list only the right-hand variables that are endogenous", term.Name)
		}
		term.Endogenous = true
		a.endogenous = append(a.endogenous, variable{term, current(term.Uses)})
		a.Sample.Endogenous = append(a.Sample.Endogenous, term.Term)
	}
	return nil
}

func (a *assembly) isEndogenous(term formula.Term) bool {
	return slices.ContainsFunc(a.endogenous, func(v variable) bool { return v.Key == term.Key })
}

// reads reports whether some of the uses see the value that wanted sees. A
// firm's mean sees every period, so that mean(lag(x)) holds most rows' own x.
func reads(uses []formula.Use, wanted formula.Use) bool {
	return slices.ContainsFunc(uses, func(use formula.Use) bool {
		return use.Column == wanted.Column && (use.Lag == wanted.Lag || use.Averaged)
	})
}

func readsAny(uses, wanted []formula.Use) bool {
	return slices.ContainsFunc(wanted, func(use formula.Use) bool { return reads(uses, use) })
}

func readsAll(uses, wanted []formula.Use) bool {
	return !slices.ContainsFunc(wanted, func(use formula.Use) bool { return !reads(uses, use) })
}

// parentOf returns an endogenous variable that a term is built from, or nil.
func (a *assembly) parentOf(uses []formula.Use) *variable {
	for i, v := range a.endogenous {
		if readsAny(uses, v.own) {
			return &a.endogenous[i]
		}
	}
	return nil
}

// revealsOutcome needs all of the outcome's columns, since log(w) is a sound
// instrument for a model of log(cost/w).
func (a *assembly) revealsOutcome(uses []formula.Use) bool {
	if a.plan.homogeneousRole() != "" {
		return a.plan.holdsLevel(uses)
	}
	return readsAll(uses, current(a.plan.equations[0].OutcomeUses()))
}

func (a *assembly) classOf(term formula.Term) Class {
	sameColumn := func(v variable) bool {
		return slices.ContainsFunc(v.own, func(own formula.Use) bool {
			return slices.ContainsFunc(term.Uses, func(use formula.Use) bool { return use.Column == own.Column })
		})
	}
	switch {
	case term.Excluded:
		return Instrument
	case a.isEndogenous(term):
		return Endogenous
	case a.parentOf(term.Uses) != nil:
		// A translog's own term for the variable may be centred or divided.
		if slices.Contains(a.Sample.Endogenous.Names(), term.Name) {
			return Endogenous
		}
		return Built
	case slices.ContainsFunc(a.endogenous, sameColumn):
		return Lagged
	default:
		return Exogenous
	}
}

// list records that an equation holds a term.
func (a *assembly) list(term formula.Term, equation string) {
	a.Terms = append(a.Terms, Term{term.Term, equation, a.classOf(term)})
}

// listAdded records the terms that a model has put in an equation, each after the one that it follows.
func (m *Model) listAdded(equation string, fitted, given models.Design) {
	for j, term := range fitted {
		if slices.Contains(given.Names(), term.Name) {
			continue
		}
		class := Exogenous
		if term.Endogenous {
			class = Built
		}
		before := slices.IndexFunc(m.Terms, func(t Term) bool { return t.Equation == equation && t.Name == fitted[j-1].Name })
		m.Terms = slices.Insert(m.Terms, before+1, Term{term, equation, class})
	}
}
