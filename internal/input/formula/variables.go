package formula

import (
	"errors"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
)

// InputOf returns the name among Inputs of the variable that a formula of one term
// is. It sees through a shift or a change of units, and if relative through the
// subtraction of another variable too. It builds nothing, and returns "" for no input.
func (b *Builder) InputOf(f *Formula, relative bool) string {
	for e := f.terms[0].product(); ; e = e.operands[0] {
		if name, known := b.nameOf[e.key]; known {
			return name
		}
		if !isPolynomialStep(e) || e.op == "^" || len(e.operands) < 2 || e.operands[1].op != opNumber && (!relative || e.op != "-") {
			return ""
		}
	}
}

// ParseDistance reads the "~ terms" of a distance function.
func ParseDistance(text string, columns Columns) (*Formula, error) {
	if outcome, _, found := strings.Cut(text, "~"); found && strings.TrimSpace(outcome) != "" {
		return nil, errors.New(`a distance function has no outcome; start at the ~ and write every variable undivided, as in "~ translog(log(y1), log(y2), log(x1), log(x2))"`)
	}
	return ParseEquation(text, columns)
}

// Key is equal for two formulas of one term that spell the same variable.
func (f *Formula) Key() string { return f.terms[0].key }

// IsRatioOf reports whether a formula of one term is log(a/b) or log(a) - log(b), given those two logs.
func (f *Formula) IsRatioOf(above, below *Formula) bool {
	a, b := above.terms[0].product(), below.terms[0].product()
	return f.Key() == apply("", "-", a, b).key ||
		a.op == "log" && b.op == "log" && f.Key() == apply("", "log", apply("", "/", a.operands[0], b.operands[0])).key
}

// Difference adds an input that is one of Inputs less another, and returns it as a term.
func (b *Builder) Difference(name, from, less string) (models.Term, error) {
	m, err := b.input("difference "+name, name, func() ([]float64, error) {
		return floats.SubTo(make([]float64, len(b.frame.rows)), b.valuesOf[from], b.valuesOf[less]), nil
	})
	if err != nil {
		return models.Term{}, err
	}
	return b.Fill(models.Term{Name: name, Scale: m.scale, Factors: m.factors}), nil
}

// Fill gives values to a term whose factors name Inputs.
func (b *Builder) Fill(term models.Term) models.Term {
	term.Values = b.values(monomial{term.Scale, term.Factors})
	return term
}
