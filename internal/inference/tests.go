package inference

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/models"
)

// ChiSquare returns the test of a statistic that is chi-square under the null.
func ChiSquare(name, null string, statistic float64, df int) models.Test {
	test := models.Test{Name: name, Null: null, Distribution: "chi2", Statistic: statistic, DF: []float64{float64(df)}, P: math.NaN()}
	if statistic >= 0 {
		test.P = mathext.GammaIncRegComp(float64(df)/2, statistic/2)
	}
	return test
}

// Wald tests that the gaps are all zero. The statistic is NaN when their
// covariance is singular, as it is with fewer clusters than gaps.
func Wald(name, null string, gaps []float64, covariance [][]float64) models.Test {
	axes, ok := principalAxes(covariance)
	if !ok || axes.variances[0] < 1e-12 {
		return ChiSquare(name, null, math.NaN(), len(gaps))
	}
	scaled, statistic := floats.DivTo(make([]float64, len(gaps)), gaps, axes.sds), 0.0
	for j, variance := range axes.variances {
		along := floats.Dot(scaled, mat.Col(nil, j, &axes.directions))
		statistic += along * along / variance
	}
	return ChiSquare(name, null, statistic, len(gaps))
}

// LikelihoodRatio tests a restricted fit against a free one.
func LikelihoodRatio(name, null string, free, restricted float64, df int) models.Test {
	return ChiSquare(name, null, max(0, 2*(free-restricted)), df)
}

// Mixed is the Distribution of a test that AtEdge has corrected.
const Mixed = "mixed chi2"

// AtEdge corrects a test of one parameter at the edge of its range, whose statistic
// is an even mixture of 0 and a chi-square on one degree.
func AtEdge(test models.Test) models.Test {
	test.Distribution = Mixed
	if test.Statistic > 0 {
		test.P /= 2
	}
	return test
}

// Restrictions gives a Wald test of each of the user's hypotheses.
func Restrictions(hypotheses []restriction.Hypothesis, values []float64, covariance [][]float64) []models.Test {
	var tests []models.Test
	for number, hypothesis := range hypotheses {
		gaps, weights := make([]float64, len(hypothesis.Equations)), make([][]float64, len(hypothesis.Equations))
		for i, equation := range hypothesis.Equations {
			gaps[i], weights[i] = equation.Gap(values), equation.Weights
		}
		name, null := fmt.Sprintf("restriction[%d]", number+1), hypothesis.String()
		if isShorthand := !strings.Contains(hypothesis.Text, "="); isShorthand && len(gaps) > 3 {
			null = fmt.Sprintf("%s: %s, and %d more equations", hypothesis.Text, hypothesis.Equations[0].Text, len(gaps)-1)
		}
		tests = append(tests, Wald(name, null, gaps, Combine(weights, covariance)))
	}
	return tests
}
