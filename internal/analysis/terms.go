package analysis

import (
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// An equation is a design together with the variables that its terms are built
// from. A term with no expression is a variable of its own.
type equation struct {
	terms  models.Design
	values map[string][]float64
}

func newEquation(sample *models.Sample, design models.Design) equation {
	e := equation{terms: slices.Clone(design), values: map[string][]float64{}}
	for _, input := range sample.Inputs {
		e.values[input.Name] = input.Values
	}
	for j, term := range design {
		if term.Scale == 0 {
			e.values[term.Name] = term.Values
			e.terms[j].Scale, e.terms[j].Factors = 1, []models.Factor{{Parts: []models.Part{{Input: term.Name, Weight: 1}}}}
		}
	}
	return e
}

// variables lists them in order of first use.
func (e equation) variables() []string {
	var names []string
	for _, term := range e.terms {
		for _, factor := range term.Factors {
			for _, part := range factor.Parts {
				if !slices.Contains(names, part.Input) {
					names = append(names, part.Input)
				}
			}
		}
	}
	return names
}

func (e equation) isIndicator(variable string) bool {
	return !slices.ContainsFunc(e.values[variable], func(x float64) bool { return x != 0 && x != 1 })
}

// product returns a term's values with its factor number skip left out, at the
// given values of the variables.
func product(term models.Term, skip int, values map[string][]float64, rows int) []float64 {
	result, level := slices.Repeat([]float64{term.Scale}, rows), make([]float64, rows)
	for k, factor := range term.Factors {
		if k == skip {
			continue
		}
		clear(level)
		for _, part := range factor.Parts {
			for row, x := range values[part.Input] {
				level[row] += part.Weight * x
			}
		}
		for row := range result {
			result[row] *= factor.Offset + level[row]
		}
	}
	return result
}

// slope returns the derivative of one term in each row, or nil where the term
// does not hold the variable.
func (e equation) slope(term int, variable string) []float64 {
	var sum []float64
	for k, factor := range e.terms[term].Factors {
		for _, part := range factor.Parts {
			if part.Input != variable {
				continue
			}
			rows := len(e.values[variable])
			if sum == nil {
				sum = make([]float64, rows)
			}
			for row, rest := range product(e.terms[term], k, e.values, rows) {
				sum[row] += part.Weight * rest
			}
		}
	}
	return sum
}

// groupMeans returns the mean of values in each of count groups, which is NaN
// in an empty one. A negative group leaves its row out, and weights may be nil.
func groupMeans(values, weights []float64, group []int, count int) []float64 {
	means, sizes := make([]float64, count), make([]float64, count)
	for row, g := range group {
		weight := 1.0
		if weights != nil {
			weight = weights[row]
		}
		if g >= 0 {
			means[g] += weight * values[row]
			sizes[g] += weight
		}
	}
	for g := range means {
		means[g] /= sizes[g]
	}
	return means
}
