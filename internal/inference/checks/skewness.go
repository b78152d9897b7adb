package checks

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// skewness is Coelli's (1995) test of the third moment of the least squares
// residuals. The reduced forms' residuals join the regressors.
func skewness(sample *models.Sample, c *regress.Compressed) models.Findings {
	variance, third := residualMoments(sample, c)
	skew := third / math.Pow(variance, 1.5)
	z := skew * math.Sqrt(c.Count/6)
	findings := models.Findings{Tests: []models.Test{{
		Name:         "skewness",
		Null:         "the least squares residuals are not skewed as inefficiency would skew them",
		Distribution: "normal",
		Statistic:    z,
		P:            math.Erfc(-sample.Sign()*z/math.Sqrt2) / 2,
	}}}
	if sample.Sign()*skew > 0 {
		findings.Warnings = []models.Warning{{Code: "wrong_skew", Message: WrongSkew(sample.Cost, skew)}}
	}
	return findings
}

// WrongSkew words the warning for residuals of that skewness.
func WrongSkew(cost bool, skew float64) string {
	given, expected, other := "production", "negative", "cost"
	if cost {
		given, expected, other = "cost", "positive", "production"
	}
	return fmt.Sprintf("the least squares residuals are skewed the wrong way (skewness %+.3f; a %s frontier's is %s), "+
		"so they show no sign of inefficiency. Is type = %q right, or is this a %s frontier?",
		skew, given, expected, given, other)
}

// residualMoments returns the second and third central moments of the residuals.
func residualMoments(sample *models.Sample, c *regress.Compressed) (variance, third float64) {
	columns, coefficients := controlFunction(sample, c)
	var sum, squares, cubes float64
	residuals := make([]float64, regress.BlockRows)
	for start := 0; start < sample.Rows(); start += regress.BlockRows {
		end := min(start+regress.BlockRows, sample.Rows())
		residuals = append(residuals[:0], sample.Outcome.Values[start:end]...)
		for j, column := range columns {
			vec.AddScaled(residuals, -coefficients[j], column[start:end])
		}
		for i, e := range residuals {
			weighted := e
			if sample.Weights != nil {
				weighted *= sample.Weights[start+i]
			}
			sum, squares, cubes = sum+weighted, squares+weighted*e, cubes+weighted*e*e
		}
	}
	mean := sum / c.Count
	return squares/c.Count - mean*mean, cubes/c.Count - 3*mean*squares/c.Count + 2*mean*mean*mean
}

// controlFunction regresses the outcome on the frontier and the reduced forms'
// residuals, and returns the fit as a weighted sum of the sample's own columns.
func controlFunction(sample *models.Sample, c *regress.Compressed) (columns [][]float64, coefficients []float64) {
	regressors := c.Shorts(sample.Frontier.Columns())
	exogenous := regress.NewBasis(c.Shorts(sample.Exogenous.Columns()))
	var firstStages []regress.Fit
	for _, term := range sample.Endogenous {
		stage := exogenous.Regress(c.Short(term.Values))
		firstStages, regressors = append(firstStages, stage), append(regressors, stage.Residual)
	}
	coefficients = regress.NewBasis(regressors).Regress(c.Short(sample.Outcome.Values)).Coefficients
	onExogenous := make([]float64, len(sample.Exogenous))
	for k, stage := range firstStages {
		floats.AddScaled(onExogenous, -coefficients[len(sample.Frontier)+k], stage.Coefficients)
	}
	return slices.Concat(sample.Frontier, sample.Endogenous, sample.Exogenous).Columns(), append(coefficients, onExogenous...)
}
