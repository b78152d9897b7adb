package components

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A guess is a linear fit, with its residuals' variances within and between firms.
type guess struct {
	// slopes are those of the frontier, and then eta.
	slopes          []float64
	within, between float64
	// share is inefficiency's, of the variance at each level.
	share float64
}

// guesses returns one that rests on changes within firms, and one that pools the rows.
// Where firms' levels go with their regressors, the likelihood can have a maximum near each.
func (x *coordinates) guesses(s *models.Sample) []guess {
	return []guess{x.guess(s, 0.85, 0.5), x.guess(s, 0, 0.85)}
}

// guess takes that much of each firm's means out of the data before least squares.
func (x *coordinates) guess(s *models.Sample, taken, share float64) guess {
	arranged := &models.Sample{Firm: make([]int, s.Rows()), FirmIDs: s.FirmIDs}
	for i, row := range x.order {
		arranged.Firm[i] = s.Firm[row]
	}
	less := func(column []float64, taken float64) []float64 {
		means, left := terms.FirmMeans(arranged, column), slices.Clone(column)
		for row, firm := range arranged.Firm {
			left[row] -= taken * means[firm]
		}
		return left
	}
	var weights []float64
	if s.Weights != nil {
		weights = x.gather(s.Weights)
	}
	// Many dummies keep their pooled fit, since another would cost the rows times their square.
	columns := slices.Concat(x.frontier.columns, x.endogenous.columns)
	free := slices.DeleteFunc(lists.Range(0, len(columns)), x.frontier.sparse.IsDummy)
	regressors := lists.Map(free, func(j int) []float64 { return less(columns[j], taken) })
	g, residuals := guess{slopes: make([]float64, len(columns)), share: share}, slices.Clone(x.outcome)
	for k, slope := range regress.LeastSquares(less(x.outcome, taken), regressors, weights).Coefficients {
		vec.AddScaled(residuals, -slope, columns[free[k]])
		g.slopes[free[k]] = slope / x.unit
	}
	rows, deviations := float64(s.Rows()), less(residuals, 1)
	total := vec.Dot(residuals, residuals) / rows
	g.within = max(vec.Dot(deviations, deviations)/(rows-float64(s.Firms())), 1e-6*total)
	g.between = max(total-g.within, g.within/20)
	return g
}

// start returns theta at a guess, with no slopes in the variances.
func (x *coordinates) start(g guess) []float64 {
	coefficients := make([]float64, x.size())
	copy(x.frontier.of(coefficients), g.slopes)
	copy(x.endogenous.of(coefficients), g.slopes[len(x.frontier.columns):])
	_, variance := x.law.moments()
	has := x.parts()
	totals := [2]float64{g.between, g.within}
	if !has[effect] && !has[permanent] {
		totals[1] += g.between
	}
	setLevel := func(p part, variance float64) {
		for j, column := range x.variances[p].columns {
			if j == 0 || !x.variances[p].hasConst {
				coefficients[x.variances[p].first+j] = math.Log(variance) * vec.Sum(column) / float64(len(column))
			}
		}
	}
	for l, level := range levels {
		normal, skewed := totals[l], totals[l]
		if has[level.normal] && has[level.skewed] {
			normal, skewed = (1-g.share)*normal, g.share*skewed
		}
		setLevel(level.normal, normal)
		setLevel(level.skewed, skewed/variance)
	}
	x.setRoot(coefficients, func(k, l int) float64 { return x.errorMoments[k][l] / x.changes })
	theta := x.toTheta(coefficients)
	theta[x.frontier.first] = g.slopes[0]
	return theta
}
