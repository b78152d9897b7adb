package terms

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
)

// WithInputs returns a copy of the sample with new values of the endogenous
// variables, and of every term that is built from them.
func WithInputs(original *models.Sample, redrawn []models.Input) (*models.Sample, error) {
	fresh := New(&models.Sample{Inputs: redrawn}, nil).Values
	isFresh := func(name string) bool { return fresh[name] != nil }
	sample := *original
	sample.Inputs = slices.Concat(redrawn, slices.DeleteFunc(slices.Clone(original.Inputs), func(old models.Input) bool { return isFresh(old.Name) }))
	e := New(&sample, nil)
	isMissing := func(name string) bool { return e.Values[name] == nil }
	for _, equation := range append(sample.Equations(), models.Equation{Terms: &sample.Endogenous}) {
		e.Terms = slices.Clone(*equation.Terms)
		for j, term := range e.Terms {
			// Factors come first: a centred translog term keeps its variable's name.
			switch variables := Variables(term); {
			case term.Scale != 0 && slices.ContainsFunc(variables, isFresh) && !slices.ContainsFunc(variables, isMissing):
				e.Terms[j].Values = e.Evaluate(j, sample.Rows())
			case isFresh(term.Name):
				e.Terms[j].Values = fresh[term.Name]
			case term.Endogenous:
				return nil, problem.At("", "%s cannot be simulated, since it is not a product of endogenous variables and other terms", term.Name)
			}
		}
		*equation.Terms = e.Terms
	}
	return &sample, nil
}
