package restriction

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

const (
	constantReturns = "constant-returns"
	cobbDouglas     = "cobb-douglas"
)

var shorthand = regexp.MustCompile(`^(?i:(constant[-_]?returns)|cobb[-_]?douglas)(?:\((.*)\))?$`)

func expandShorthand(text string, layout models.Layout, sample *models.Sample) (_ []Equation, found bool, err error) {
	match := shorthand.FindStringSubmatch(squeeze(text))
	if match == nil {
		return nil, false, nil
	}
	inputs, err := namedInputs(match[2], sample.Frontier)
	if err != nil {
		return nil, true, err
	}
	first, count := layout.Start(layout.Find(models.Frontier)), layout.Start(len(layout))
	if match[1] == "" {
		equations, err := noProducts(inputs, sample.Frontier, first, count)
		return equations, true, err
	}
	if inputs == nil {
		if inputs, err = loggedInputs(sample); err != nil {
			return nil, true, err
		}
	}
	return unitElasticity(inputs, sample.Frontier, first, count), true, nil
}

// namedInputs reads the list between a shorthand's brackets.
func namedInputs(list string, frontier models.Design) ([]string, error) {
	known := terms.Variables(frontier...)
	var inputs []string
	for list != "" {
		j := slices.IndexFunc(known, func(name string) bool { return strings.HasPrefix(list+";", squeeze(name)+";") })
		if j < 0 {
			return nil, fmt.Errorf("%s is not a variable of the frontier, which has %s",
				strings.Split(list, ";")[0], strings.Join(known, ", "))
		}
		inputs = append(inputs, known[j])
		list = strings.TrimPrefix(list[len(squeeze(known[j])):], ";")
	}
	return inputs, nil
}

// loggedInputs takes every logged variable for an input, where that is safe.
func loggedInputs(sample *models.Sample) ([]string, error) {
	if sample.Cost {
		return nil, fmt.Errorf("a cost frontier's returns rest on its outputs alone; name them, as in %s(log(Y))", constantReturns)
	}
	inputs := slices.DeleteFunc(terms.Variables(sample.Frontier...), func(name string) bool { return !strings.HasPrefix(name, "log(") })
	isRatio := func(name string) bool { return strings.Contains(name, "/") }
	if len(inputs) == 0 || slices.ContainsFunc(inputs, isRatio) || isRatio(sample.Outcome.Name) || len(terms.Variables(sample.Outcome)) > 1 {
		return nil, fmt.Errorf("it is not clear which terms are the logs of inputs; name them, as in %s(lnK, lnL), "+
			"or write the equation out", constantReturns)
	}
	return inputs, nil
}

// noProducts sets to zero every square and product, or those that hold one of the inputs.
// The frontier's coefficients start at first, among count parameters.
func noProducts(inputs []string, frontier models.Design, first, count int) ([]Equation, error) {
	isNamed := func(name string) bool { return inputs == nil || slices.Contains(inputs, name) }
	var equations []Equation
	for j, term := range frontier {
		if len(terms.Expand(term).Factors) < 2 || !slices.ContainsFunc(terms.Variables(term), isNamed) {
			continue
		}
		weights := make([]float64, count)
		weights[first+j] = 1
		equations = append(equations, Equation{Weights: weights})
	}
	if equations == nil {
		return nil, errors.New("the frontier has no squares or products to test; fit a translog to test this against it")
	}
	return equations, nil
}

// unitElasticity asks that the inputs' elasticities sum to 1 at every point.
// That sum is a polynomial in the variables, and each monomial gives an equation.
func unitElasticity(inputs []string, frontier models.Design, first, count int) []Equation {
	byMonomial := map[string][]float64{"": make([]float64, count)}
	for j, term := range frontier {
		for _, m := range slope(term, inputs) {
			slices.Sort(m.variables)
			key := strings.Join(m.variables, "\x00")
			if byMonomial[key] == nil {
				byMonomial[key] = make([]float64, count)
			}
			byMonomial[key][first+j] += m.weight
		}
	}
	equations := []Equation{{Weights: byMonomial[""], Value: 1}}
	for _, key := range slices.Sorted(maps.Keys(byMonomial))[1:] {
		equations = append(equations, Equation{Weights: byMonomial[key]})
		cancel(equations[0].Weights, byMonomial[key])
	}
	return equations
}

// cancel takes from weights the multiple of a zero equation that centring put
// there, when that shortens it, so the first equation prints as a textbook's.
func cancel(weights, zero []float64) {
	for j, pivot := range zero {
		if pivot == 0 || weights[j] == 0 {
			continue
		}
		shorter := floats.AddScaledTo(make([]float64, len(zero)), weights, -weights[j]/pivot, zero)
		for i := range shorter {
			if math.Abs(shorter[i]) < 1e-12 {
				shorter[i] = 0
			}
		}
		isUsed := func(weight float64) bool { return weight != 0 }
		if floats.Count(isUsed, shorter) < floats.Count(isUsed, weights) {
			copy(weights, shorter)
			return
		}
	}
}

type monomial struct {
	weight    float64
	variables []string
}

// slope differentiates a term as all the inputs rise together.
func slope(term models.Term, inputs []string) []monomial {
	term = terms.Expand(term)
	scale, all := term.Scale, term.Factors
	var sum []monomial
	for f, factor := range all {
		rate := 0.0
		for _, part := range factor.Parts {
			if slices.Contains(inputs, part.Input) {
				rate += part.Weight
			}
		}
		product := []monomial{{weight: scale * rate}}
		for _, other := range slices.Concat(all[:f], all[f+1:]) {
			var next []monomial
			for _, m := range product {
				next = append(next, monomial{m.weight * other.Offset, slices.Clone(m.variables)})
				for _, part := range other.Parts {
					next = append(next, monomial{m.weight * part.Weight, append(slices.Clone(m.variables), part.Input)})
				}
			}
			product = next
		}
		sum = append(sum, product...)
	}
	return sum
}
