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

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/models"
)

const (
	constantReturns = "constant-returns"
	cobbDouglas     = "cobb-douglas"
)

var shorthand = regexp.MustCompile(`^(?i:(constant[-_]?returns)|cobb[-_]?douglas)(?:\((.*)\))?$`)

func expandShorthand(text string, layout models.Layout, sample *models.Sample) (equations []Equation, found bool, err error) {
	match := shorthand.FindStringSubmatch(wording.Compact(text))
	if match == nil {
		return nil, false, nil
	}
	inputs, err := namedInputs(match[2], sample.Frontier)
	if err != nil {
		return nil, true, err
	}
	// With latent classes it is said of every frontier.
	for b, block := range layout {
		if block.Role != models.Frontier {
			continue
		}
		first, count := layout.Start(b), layout.Start(len(layout))
		var own []Equation
		if match[1] == "" {
			own, err = noProducts(inputs, sample.Frontier, first, count)
		} else {
			own, err = unitReturns(inputs, sample, first, count)
		}
		equations = append(equations, own...)
	}
	return equations, true, err
}

// unitReturns is unitElasticity of the inputs, or if those are nil of what the sample's roles say.
func unitReturns(inputs []string, sample *models.Sample, first, count int) (_ []Equation, err error) {
	function := theory.New(sample)
	switch {
	case inputs != nil:
	case function.Guessed:
		if inputs, err = loggedInputs(sample); err != nil {
			return nil, err
		}
	case function.Scale == nil:
		return nil, errors.New("returns to scale need the inputs, or the outputs where inputs are saved; name them under roles")
	default:
		inputs = theory.Names(function.Scale)
	}
	return unitElasticity(function, inputs, first, count), nil
}

// ScaleLists returns the variables of each constant-returns among some restrictions that lists any.
func ScaleLists(texts []string, frontier models.Design) (lists [][]string) {
	for _, text := range texts {
		if match := shorthand.FindStringSubmatch(wording.Compact(text)); match != nil && match[1] != "" && match[2] != "" {
			listed, _ := namedInputs(match[2], frontier)
			lists = append(lists, listed)
		}
	}
	return lists
}

// namedInputs reads the list between a shorthand's brackets.
func namedInputs(list string, frontier models.Design) ([]string, error) {
	known := terms.Variables(frontier...)
	var inputs []string
	for list != "" {
		j := slices.IndexFunc(known, func(name string) bool { return strings.HasPrefix(list+";", wording.Compact(name)+";") })
		if j < 0 {
			return nil, fmt.Errorf("%s is not a variable of the frontier, which has %s",
				strings.Split(list, ";")[0], strings.Join(known, ", "))
		}
		inputs = append(inputs, known[j])
		list = strings.TrimPrefix(list[len(wording.Compact(known[j])):], ";")
	}
	return inputs, nil
}

// loggedInputs takes every logged variable for an input, where that is safe.
func loggedInputs(sample *models.Sample) ([]string, error) {
	if sample.Cost {
		return nil, fmt.Errorf("a cost frontier's returns rest on its outputs alone; name them under roles, or as in %s(log(Y))", constantReturns)
	}
	inputs := slices.DeleteFunc(terms.Variables(sample.Frontier...), func(name string) bool { return !strings.HasPrefix(name, "log(") })
	isRatio := func(name string) bool { return strings.Contains(name, "/") }
	if len(inputs) == 0 || slices.ContainsFunc(inputs, isRatio) || isRatio(sample.Outcome.Name) || len(terms.Variables(sample.Outcome)) > 1 {
		return nil, fmt.Errorf("it is not clear which terms are the logs of inputs; name them under roles, or as in %s(lnK, lnL), "+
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

// unitElasticity asks that the variables' scale elasticity be 1 at every point.
// It is a polynomial, and each monomial gives an equation.
func unitElasticity(function *theory.Function, variables []string, first, count int) []Equation {
	offset, byTerm := function.SlopePolynomials(variables)
	byMonomial := map[terms.Monomial][]float64{"": make([]float64, count)}
	for j, polynomial := range byTerm {
		for monomial, weight := range polynomial {
			if byMonomial[monomial] == nil {
				byMonomial[monomial] = make([]float64, count)
			}
			byMonomial[monomial][first+j] = weight
		}
	}
	equations := []Equation{{Weights: byMonomial[""], Value: function.ScaleSign() - offset}}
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
