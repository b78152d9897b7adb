// Package restriction reads linear hypotheses about a model's parameters, such
// as "beta[log(K)] + beta[log(L)] = 1" or "constant-returns".
package restriction

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// A Hypothesis is one or more independent equations that are tested jointly.
type Hypothesis struct {
	// Text is as the user typed it.
	Text      string
	Equations []Equation
}

// An Equation says that a weighted sum of the parameters equals Value.
type Equation struct {
	// Text spells the equation out, as in "beta[x] + 2*beta[z] = 1".
	Text string
	// Weights has one element for each parameter of the layout.
	Weights []float64
	Value   float64
	// AtLeast makes it an inequality, which only Read returns: the sum is Value or more.
	AtLeast bool
}

// Gap returns the left side less the right at those values of the parameters.
func (e Equation) Gap(values []float64) float64 {
	gap := -e.Value
	for j, weight := range e.Weights {
		if weight != 0 {
			gap += weight * values[j]
		}
	}
	return gap
}

// String spells out every equation.
func (h Hypothesis) String() string {
	texts := make([]string, len(h.Equations))
	for i, equation := range h.Equations {
		texts[i] = equation.Text
	}
	return strings.Join(texts, ", ")
}

// ParseAll is Parse for each text.
func ParseAll(texts []string, layout models.Layout, sample *models.Sample) ([]Hypothesis, error) {
	hypotheses := make([]Hypothesis, len(texts))
	for i, text := range texts {
		var err error
		if hypotheses[i], err = Parse(text, layout, sample); err != nil {
			return nil, err
		}
	}
	return hypotheses, nil
}

// Parse reads equations separated by commas, or a shorthand that is worked out
// from the sample's frontier. An equation that the earlier ones imply is left out.
func Parse(text string, layout models.Layout, sample *models.Sample) (Hypothesis, error) {
	equations, err := Read(text, layout, sample)
	if slices.ContainsFunc(equations, func(e Equation) bool { return e.AtLeast }) {
		err = errors.New("only an equation can be tested; write = here, or hold the fit to an inequality under impose")
	}
	if err == nil {
		equations, err = independent(equations)
	}
	if err != nil {
		return Hypothesis{}, problem.InKey("restrictions", "in %q: %v", text, err)
	}
	return Hypothesis{Text: strings.TrimSpace(text), Equations: equations}, nil
}

// Read returns every equation and inequality of a text, whether or not they agree.
func Read(text string, layout models.Layout, sample *models.Sample) ([]Equation, error) {
	parameters := layout.Names()
	equations, isShorthand, err := expandShorthand(text, layout, sample)
	if !isShorthand {
		equations, err = parseWithImplied(text, parameters, theory.Implied(layout, sample))
	}
	for i := range equations {
		equations[i].Text = spell(equations[i], parameters)
	}
	return equations, err
}

// parseWithImplied lets equations name a distance function's implied coefficients, and writes those out.
func parseWithImplied(text string, parameters []string, implied []theory.Coefficient) ([]Equation, error) {
	names := slices.Clone(parameters)
	for _, c := range implied {
		names = append(names, c.Name)
	}
	equations, err := parseEquations(text, names)
	for i := range equations {
		e := &equations[i]
		for k, c := range implied {
			weight := e.Weights[len(parameters)+k]
			floats.AddScaled(e.Weights[:len(parameters)], weight, c.Weights)
			e.Value -= weight * c.Offset
		}
		e.Weights = e.Weights[:len(parameters)]
	}
	return equations, err
}

func independent(equations []Equation) ([]Equation, error) {
	var kept []Equation
	var rows [][]float64
	var values []float64
	for _, equation := range equations {
		fit := regress.NewBasis(rows).Regress(equation.Weights)
		switch {
		case fit.SumOfSquares > 1e-18*floats.Dot(equation.Weights, equation.Weights):
			kept, rows, values = append(kept, equation), append(rows, equation.Weights), append(values, equation.Value)
		case math.Abs(floats.Dot(fit.Coefficients, values)-equation.Value) > 1e-9*(1+math.Abs(equation.Value)):
			return nil, errors.New("no values of the parameters can satisfy this; remove the equation that contradicts the rest")
		}
	}
	if len(kept) == 0 {
		return nil, errors.New("this restricts no parameter; write an equation such as beta[x1] + beta[x2] = 1")
	}
	return kept, nil
}

func spell(equation Equation, parameters []string) string {
	var text strings.Builder
	relation := " = "
	switch {
	case equation.AtLeast && floats.Max(equation.Weights) <= 0:
		equation.Weights, equation.Value, relation = floats.ScaleTo(make([]float64, len(parameters)), -1, equation.Weights), -equation.Value, " <= "
	case equation.AtLeast:
		relation = " >= "
	}
	for j, weight := range equation.Weights {
		switch {
		case weight == 0:
			continue
		case weight < 0 && text.Len() == 0:
			text.WriteString("-")
		case weight < 0:
			text.WriteString(" - ")
		case text.Len() > 0:
			text.WriteString(" + ")
		}
		if size := number(math.Abs(weight)); size != "1" {
			text.WriteString(size + "*")
		}
		text.WriteString(parameters[j])
	}
	return text.String() + relation + number(equation.Value)
}

func number(x float64) string {
	if x == 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'g', 8, 64)
}
