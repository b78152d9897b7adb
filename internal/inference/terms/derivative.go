package terms

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/models"
)

// Derivative returns the terms whose sum is the rate at which those given change,
// as each variable of a direction rises at its weight. The terms must be expanded.
func Derivative(sum []models.Term, direction []models.Part) (derivative []models.Term) {
	for _, term := range sum {
		for k, factor := range term.Factors {
			rate := 0.0
			for _, part := range factor.Parts {
				for _, moved := range direction {
					if moved.Input == part.Input {
						rate += moved.Weight * part.Weight
					}
				}
			}
			if rate != 0 {
				derivative = append(derivative, models.Term{Scale: rate * term.Scale, Factors: slices.Concat(term.Factors[:k], term.Factors[k+1:])})
			}
		}
	}
	return derivative
}

// Together is the direction in which the variables all rise at rate 1.
func Together(variables ...string) (direction []models.Part) {
	for _, variable := range variables {
		direction = append(direction, models.Part{Input: variable, Weight: 1})
	}
	return direction
}

// A Monomial is a product of variables. The empty one is 1.
type Monomial string

// Polynomial multiplies out a sum of expanded terms, and returns each monomial's coefficient.
func Polynomial(sum ...models.Term) map[Monomial]float64 {
	total := map[Monomial]float64{}
	for _, term := range sum {
		product := map[Monomial]float64{"": term.Scale}
		for _, factor := range term.Factors {
			next := map[Monomial]float64{}
			for _, monomial := range Monomials(product) {
				next[monomial] += product[monomial] * factor.Offset
				for _, part := range factor.Parts {
					next[monomial.times(part.Input)] += product[monomial] * part.Weight
				}
			}
			product = next
		}
		for monomial, coefficient := range product {
			total[monomial] += coefficient
		}
	}
	return total
}

// Monomials lists those of the polynomials in order, 1 first.
func Monomials(polynomials ...map[Monomial]float64) (all []Monomial) {
	for _, polynomial := range polynomials {
		for monomial := range polynomial {
			all = append(all, monomial)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (m Monomial) times(variable string) Monomial {
	if m == "" {
		return Monomial(variable)
	}
	variables := append(strings.Split(string(m), "\x00"), variable)
	slices.Sort(variables)
	return Monomial(strings.Join(variables, "\x00"))
}
