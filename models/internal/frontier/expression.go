package frontier

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// An expression is a term as a function of its variables, so that z and z^2
// give one marginal effect and not two.
type expression struct {
	scale   float64
	factors []models.Factor
	sample  *models.Sample
}

// expand takes a term to stand for itself unless the sample has all its variables.
func expand(term models.Term, sample *models.Sample) expression {
	e := expression{term.Scale, term.Factors, sample}
	if term.Scale == 0 || slices.ContainsFunc(e.variables(), func(name string) bool { return e.input(name) == nil }) {
		e.scale, e.factors = 1, []models.Factor{{Parts: []models.Part{{Input: term.Name, Weight: 1}}}}
	}
	return e
}

func (e expression) input(name string) []float64 {
	for _, input := range e.sample.Inputs {
		if input.Name == name {
			return input.Values
		}
	}
	return nil
}

func (e expression) variables() []string {
	var names []string
	for _, factor := range e.factors {
		for _, part := range factor.Parts {
			names = append(names, part.Input)
		}
	}
	return names
}

// addSlope adds to dst the derivative by a variable, times coefficient * by, over the block's rows.
func (e expression) addSlope(dst []float64, variable string, coefficient float64, by []float64, b *block) {
	for f, factor := range e.factors {
		for _, part := range factor.Parts {
			if part.Input != variable {
				continue
			}
			product := by
			for other := range e.factors {
				if other != f {
					product = b.product(1, product, e.factor(other, b))
				}
			}
			vec.AddScaled(dst, coefficient*e.scale*part.Weight, product)
		}
	}
}

func (e expression) factor(f int, b *block) []float64 {
	values := b.zeroRows()
	for _, part := range e.factors[f].Parts {
		vec.AddScaled(values, part.Weight, e.input(part.Input)[b.first:b.end])
	}
	vec.Affine(values, 1, values, e.factors[f].Offset)
	return values
}
