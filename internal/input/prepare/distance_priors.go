package prepare

// This file keeps a distance function's posterior the same under any numeraire. A change
// of numeraire maps beta, pi, eta and the ratios' errors linearly, and independent priors would not follow it.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// priorsForAnyNumeraire replaces those of the spec that would depend on it.
func (m *Model) priorsForAnyNumeraire() error {
	given, spec := &m.Spec.Priors, m.Spec
	spec.Priors.Beta = nil
	model, err := m.Kind.Bayesian(spec, m.Sample)
	if err != nil {
		return err
	}
	s, defaults := model.Sample(), model.Priors()
	isNormal := func(prior *priors.Normal) bool { return prior != nil && !prior.Flat }
	switch {
	case given.Beta == nil && isNormal(defaults.Beta):
		given.Beta = vagueFit(models.Design{s.Outcome}, s.Frontier)
	// A covariance of the free coefficients is a prior as a run wrote it out.
	case isNormal(given.Beta) && len(given.Beta.Covariance) != len(s.Frontier):
		if given.Beta, err = givenHomogeneity(given.Beta, model.(models.Description)); err != nil {
			return err
		}
	}
	if given.Pi == nil && isNormal(defaults.Pi) {
		given.Pi = vagueFit(s.Endogenous, s.Exogenous)
	}
	if len(s.Endogenous) < 2 {
		return nil
	}
	if models.EffectsOf(model.(models.Description)) == models.FixedEffects {
		s = terms.Within(s)
	}
	_, errors := leastSquares(weighted(s, s.Endogenous), regress.NewBasis(weighted(s, s.Exogenous).Columns()))
	covariance, precision := mat.NewDense(len(errors), len(errors), slices.Concat(errors...)), new(mat.Dense)
	if given.Cov == nil && defaults.Cov != nil {
		given.Cov = &priors.InverseWishart{DF: defaults.Cov.DF, Scale: correlated(defaults.Cov.Matrix(), covariance)}
	}
	// The noise is eta times the errors, so eta follows their precision.
	if given.Eta == nil && isNormal(defaults.Eta) && precision.Inverse(covariance) == nil {
		variances := priors.InverseWishart{Diagonal: defaults.Eta.Variance}.Matrix()
		given.Eta = &priors.Normal{Mean: defaults.Eta.Mean, Covariance: correlated(variances, precision), Centred: defaults.Eta.Centred}
	}
	return nil
}

// correlated gives the last rows of a diagonal matrix, which are those of the reduced forms, the correlations of another.
func correlated(diagonal [][]float64, other *mat.Dense) [][]float64 {
	size, _ := other.Dims()
	first := len(diagonal) - size
	for a := range size {
		for b := range a {
			i, j := first+a, first+b
			diagonal[i][j] = other.At(a, b) * math.Sqrt(diagonal[i][i]/other.At(a, a)*diagonal[j][j]/other.At(b, b))
			diagonal[j][i] = diagonal[i][j]
		}
	}
	return diagonal
}

// weighted returns the terms times the roots of the rows' weights.
func weighted(s *models.Sample, design models.Design) models.Design {
	design = slices.Clone(design)
	for j := 0; s.Weights != nil && j < len(design); j++ {
		design[j].Values = slices.Clone(design[j].Values)
		for row, weight := range s.Weights {
			design[j].Values[row] *= math.Sqrt(weight)
		}
	}
	return design
}

// leastSquares returns the coefficients, one equation after another, and the covariance of the residuals.
func leastSquares(outcomes models.Design, basis *regress.Basis) (coefficients []float64, covariance [][]float64) {
	var residuals [][]float64
	for _, outcome := range outcomes {
		fit := basis.Regress(outcome.Values)
		coefficients, residuals = append(coefficients, fit.Coefficients...), append(residuals, fit.Residual)
	}
	covariance = make([][]float64, len(outcomes))
	for a := range outcomes {
		for b := range outcomes {
			covariance[a] = append(covariance[a], floats.Dot(residuals[a], residuals[b])/float64(len(residuals[a])))
		}
	}
	return coefficients, covariance
}

// vagueFit is Zellner's g-prior about least squares, with the weight of a ten-thousandth of one row.
func vagueFit(outcomes, design models.Design) *priors.Normal {
	basis, size := regress.NewBasis(design.Columns()), len(design)
	mean, errors := leastSquares(outcomes, basis)
	g, normal := 1e4*float64(len(design[0].Values)), &priors.Normal{Mean: mean}
	for a := range mean {
		row := make([]float64, len(mean))
		for b := range mean {
			// The recipes' products add up to the inverse of X'X.
			for _, recipe := range basis.Recipes {
				if max(a%size, b%size) < len(recipe) {
					row[b] += recipe[a%size] * recipe[b%size]
				}
			}
			row[b] *= g * errors[a/size][b/size]
		}
		normal.Covariance = append(normal.Covariance, row)
	}
	return normal
}

// givenHomogeneity conditions a prior N(m, V) on the coefficients as written, which are a + A beta.
// Then beta has the precision P = A'V^-1 A and the mean P^-1 A'V^-1 (m - a).
func givenHomogeneity(prior *priors.Normal, model models.Description) (*priors.Normal, error) {
	layout := model.Layout()
	written, places := theory.Coefficients(layout, model.Sample()), layout.Places(layout.Find(models.Frontier))
	var names []string
	for _, c := range written {
		names = append(names, c.Name)
	}
	if err := (priors.Set{Beta: prior}).Check(); err != nil {
		return nil, err
	}
	full, err := prior.Expand(names)
	switch {
	case err != nil:
		return nil, problem.InKey("priors.beta", "%v", err)
	case full.Lower != nil:
		return nil, problem.InKey("priors.beta", `a distance function's prior cannot have bounds; write them under impose, as in "beta[log(x1)] >= 0"`)
	}
	v, a, gap := mat.NewDense(len(names), len(names), nil), mat.NewDense(len(names), len(places), nil), mat.NewVecDense(len(names), full.Mean)
	for j, c := range written {
		if full.Variance != nil {
			v.Set(j, j, full.Variance[j])
		} else {
			v.SetRow(j, full.Covariance[j])
		}
		a.SetRow(j, c.Weights[places[0]:][:len(places)])
		full.Mean[j] -= c.Offset
	}
	var weighted, precision, covariance, mean mat.Dense
	err = weighted.Solve(v, a)
	if err == nil {
		precision.Mul(a.T(), &weighted)
		err = covariance.Inverse(&precision)
	}
	if err != nil {
		return nil, problem.InKey("priors.beta", "its variances differ too much to impose homogeneity on; bring them nearer each other")
	}
	mean.Product(&covariance, weighted.T(), gap)
	normal := &priors.Normal{Mean: mat.Col(nil, 0, &mean)}
	for j := range places {
		normal.Covariance = append(normal.Covariance, mat.Row(nil, j, &covariance))
		for k := range j {
			normal.Covariance[j][k] = normal.Covariance[k][j]
		}
	}
	return normal, nil
}
