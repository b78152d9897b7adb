// Package terms treats a design's terms as functions of the variables that they
// are built from, so that z and z^2 give one slope and not two.
package terms

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Expand gives a term that has no expression one in which it stands for itself.
func Expand(term models.Term) models.Term {
	switch {
	case term.Scale != 0:
	case term.Name == models.Const:
		term.Scale, term.Factors = 1, nil
	default:
		term.Scale, term.Factors = 1, []models.Factor{{Parts: []models.Part{{Input: term.Name, Weight: 1}}}}
	}
	return term
}

// Variables lists those of the terms in order of first use.
func Variables(terms ...models.Term) []string {
	var names []string
	for _, term := range terms {
		for _, factor := range Expand(term).Factors {
			for _, part := range factor.Parts {
				if !slices.Contains(names, part.Input) {
					names = append(names, part.Input)
				}
			}
		}
	}
	return names
}

// An Equation is a design, with every term expanded, and its variables' values.
type Equation struct {
	Terms  models.Design
	Values map[string][]float64
}

// New takes a term to stand for itself unless the sample has all its variables.
func New(sample *models.Sample, design models.Design) Equation {
	e := Equation{Values: map[string][]float64{}}
	for _, input := range sample.Inputs {
		e.Values[input.Name] = input.Values
	}
	for _, term := range design {
		if term.Scale == 0 || slices.ContainsFunc(Variables(term), func(name string) bool { return e.Values[name] == nil }) {
			term.Scale, e.Values[term.Name] = 0, term.Values
		}
		e.Terms = append(e.Terms, Expand(term))
	}
	return e
}

// Variables lists the equation's in order of first use.
func (e Equation) Variables() []string { return Variables(e.Terms...) }

// IsIndicator reports whether a variable is 0 or 1 in every row.
func (e Equation) IsIndicator(variable string) bool {
	return !slices.ContainsFunc(e.Values[variable], func(x float64) bool { return x != 0 && x != 1 })
}

// Evaluate computes a term from that many rows of Values.
func (e Equation) Evaluate(term, rows int) []float64 {
	return e.times(slices.Repeat([]float64{e.Terms[term].Scale}, rows), 0, e.Terms[term].Factors)
}

// times returns by, which starts at row first, times the factors. It leaves by as it is.
func (e Equation) times(by []float64, first int, factors []models.Factor) []float64 {
	for _, factor := range factors {
		level := slices.Repeat([]float64{factor.Offset}, len(by))
		for _, part := range factor.Parts {
			vec.AddScaled(level, part.Weight, e.Values[part.Input][first:][:len(by)])
		}
		vec.Mul(level, level, by)
		by = level
	}
	return by
}

// AddSlope adds to dst a term's derivative by a variable, times coefficient * by.
// Both dst and by start at row first.
func (e Equation) AddSlope(dst []float64, first, term int, variable string, coefficient float64, by []float64) {
	t := e.Terms[term]
	for k, factor := range t.Factors {
		for _, part := range factor.Parts {
			if part.Input == variable {
				others := e.times(e.times(by, first, t.Factors[:k]), first, t.Factors[k+1:])
				vec.AddScaled(dst, coefficient*t.Scale*part.Weight, others)
			}
		}
	}
}

// Slope returns a term's derivative in each row, or nil where it does not hold the variable.
func (e Equation) Slope(term int, variable string) []float64 {
	if !slices.Contains(Variables(e.Terms[term]), variable) {
		return nil
	}
	slope := make([]float64, len(e.Values[variable]))
	e.AddSlope(slope, 0, term, variable, 1, models.Constant(len(slope)).Values)
	return slope
}

// Slopes returns the derivative of the terms times their coefficients by each variable, row by row.
func (e Equation) Slopes(coefficients []float64) []models.Column {
	var slopes []models.Column
	for _, variable := range e.Variables() {
		ones := models.Constant(len(e.Values[variable])).Values
		slope := make([]float64, len(ones))
		for term := range e.Terms {
			e.AddSlope(slope, 0, term, variable, coefficients[term], ones)
		}
		slopes = append(slopes, models.Column{Name: variable, Values: slope})
	}
	return slopes
}
