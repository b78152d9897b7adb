// Package checks holds what is checked of any model's data and results, once for
// the Bayesian and the likelihood side.
package checks

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// Sample refuses a sample that no frontier can be fitted to, and otherwise
// returns its Findings for a model in which each row has its own inefficiency.
func Sample(sample *models.Sample) (models.Findings, error) {
	c, err := Identify(sample)
	if err != nil {
		return models.Findings{}, err
	}
	return Findings(sample, c, Levels{}), nil
}

// Findings has the tests and warnings that need no fit. c is from Identify.
func Findings(sample *models.Sample, c *regress.Compressed, levels Levels) models.Findings {
	fitted := sample
	if levels.Effects == models.FixedEffects {
		fitted, c = within(sample)
	}
	e := residuals(fitted, c)
	findings := skewness(sample, e, levels)
	// Wrong units or an outlier would skew the residuals, so they are said first, or instead.
	if wrongUnits := outcomeUnits(sample, e); wrongUnits != nil {
		findings.Warnings = wrongUnits
	} else {
		findings.Warnings = append(outliers(sample, e), findings.Warnings...)
	}
	findings.Add(strength(fitted, c))
	findings.Warnings = append(findings.Warnings, discreteEndogenous(sample)...)
	return findings
}

// Identify makes Sample's refusals alone. It returns the sample's terms and
// outcome compressed, together with any further columns.
func Identify(sample *models.Sample, further ...[]float64) (*regress.Compressed, error) {
	equations := append(sample.Equations(), models.Equation{Key: "instruments", Terms: &sample.Exogenous})
	var columns [][]float64
	for _, equation := range equations {
		if terms := len(*equation.Terms); sample.Rows() <= terms {
			return nil, problem.InKey(equation.Key, "%d rows are too few for %d terms; use more rows or fewer terms",
				sample.Rows(), terms)
		}
		columns = append(columns, equation.Terms.Columns()...)
	}
	columns = slices.Concat(columns, sample.Endogenous.Columns(), further, [][]float64{sample.Outcome.Values})
	c := regress.Compress(columns, sample.Weights)

	for _, equation := range equations {
		if err := refuseOverflow(equation.Key, *equation.Terms, c); err != nil {
			return nil, err
		}
		if message := Collinear(*equation.Terms, c); message != "" {
			return nil, problem.InKey(equation.Key, "%s", message)
		}
	}
	if err := refuseOverflow("frontier", models.Design{sample.Outcome}, c); err != nil {
		return nil, err
	}
	if err := refuseExactFit(sample, c); err != nil {
		return nil, err
	}
	return c, refuseUnidentified(sample, c)
}

func refuseOverflow(key string, design models.Design, c *regress.Compressed) error {
	for _, term := range design {
		if short := c.Short(term.Values); !(floats.Dot(short, short) < math.MaxFloat64) {
			// An overflow spreads to the later columns, so look at the values themselves.
			if floats.HasNaN(term.Values) || floats.Norm(term.Values, math.Inf(1)) > 1e140 {
				return problem.InKey(key, "%s has values too large to square; change its units or take its log", term.Name)
			}
		}
	}
	return nil
}

// Collinear names the first term of a compressed design that the earlier ones
// explain, and those that explain it. It returns "" when there is none.
func Collinear(design models.Design, c *regress.Compressed) string {
	shorts := c.Shorts(design.Columns())
	basis := regress.NewBasis(shorts)
	if len(basis.Dependent) == 0 {
		return ""
	}
	j := basis.Dependent[0]
	name, causes := design[j].Name, explainers(design[:j], shorts[:j], shorts[j])
	var message string
	switch {
	case len(causes) == 0:
		message = name + " is 0 in every row used; remove it"
	case len(causes) == 1 && causes[0] == models.Const:
		message = name + " does not vary over the rows used, so it is collinear with const; remove it"
	default:
		message = name + " is collinear with " + strings.Join(causes, ", ") +
			", so their effects cannot be told apart; remove one of them"
	}
	var others []string
	for _, later := range basis.Dependent[1:] {
		others = append(others, design[later].Name)
	}
	if len(others) > 0 {
		message += " (also collinear with earlier terms: " + strings.Join(others, ", ") + ")"
	}
	return message
}

// explainers names the terms that carry a visible part of y's regression on them.
func explainers(design models.Design, shorts [][]float64, y []float64) []string {
	var names []string
	for j, coefficient := range regress.NewBasis(shorts).Regress(y).Coefficients {
		if math.Abs(coefficient)*floats.Norm(shorts[j], 2) > 1e-5*floats.Norm(y, 2) {
			names = append(names, design[j].Name)
		}
	}
	return names
}

func refuseExactFit(sample *models.Sample, c *regress.Compressed) error {
	y := c.Short(sample.Outcome.Values)
	fit := regress.NewBasis(c.Shorts(sample.Frontier.Columns())).Regress(y)
	if math.Sqrt(fit.SumOfSquares) > 1e-10*floats.Norm(y, 2) || math.IsNaN(fit.SumOfSquares) {
		return nil
	}
	return problem.InKey("frontier", "the terms fit %s exactly, so the noise variance is zero and there is no "+
		"inefficiency to estimate; check that the outcome varies and is not computed from the terms", sample.Outcome.Name)
}
