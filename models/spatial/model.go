// Package spatial fits the spatial autoregressive frontier with endogenous
// variables of Kutlu, Tran and Tsionas (2020), by maximum likelihood or, through
// Model.Bayesian, by its posterior:
//
//	y = rho W y + x'beta + v - u
//
// where W links the firms of one period, and v may be correlated with the errors
// of the reduced forms. W is kept sparse throughout.
package spatial

import (
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// A Model is a sample with its weight matrix. It is a models.Estimator.
type Model struct {
	options Options
	// sample has the lags of the regressors among its terms.
	sample *models.Sample
	// regressors are the frontier's own terms, less the constant.
	regressors []string
	// weights is nil for a model with no spatial lag of any kind.
	weights *sparse.Weights
	// layerCurves give one period's ln|I - rho W|, for a Likelihood.
	layerCurves []*sparse.Curve
	// described is the frontier with these lags, and no determinant.
	described *frontier.Model
}

// newModel takes the matrix, which origin describes. It is nil if there are no neighbours.
func newModel(sample *models.Sample, weights *sparse.Weights, origin models.Findings, options Options) (*Model, error) {
	m := &Model{options: options}
	m.sample = m.withoutLags(sample) // it may be another spatial model's
	m.sample.Links = nil
	m.regressors = slices.DeleteFunc(m.sample.Frontier.Names(), func(name string) bool { return name == models.Const })
	if err := m.check(); err != nil {
		return nil, err
	}
	if options.hasLag() {
		if weights == nil {
			return nil, problem.InKey("neighbours", `is missing; give a file, as in neighbours = { file = "w.csv" }, or coordinates, as in neighbours = { latitude = "lat", longitude = "lon", nearest = 10 }`)
		}
		m.weights, m.sample.Links = weights, &models.Links{W: weights, Findings: origin}
		for _, layer := range weights.Layers {
			blocks := []sparse.Block{{Plan: layer.Plan, Count: 1}}
			m.layerCurves = append(m.layerCurves, sparse.NewCurve(context.Background(), blocks, weights.Lower, weights.Upper, 1))
		}
		if err := m.lagRegressors(); err != nil {
			return nil, err
		}
	}
	lag := m.lag(nil)
	var err error
	if m.described, err = frontier.New(m.sample, m.spec(lag)); err != nil {
		return nil, err
	}
	if lag != nil && m.givesAwayOutcome(lag.Values) {
		return nil, problem.InKey("neighbours", "the outcome follows exactly from its spatial lag and the frontier's terms, so the likelihood has no maximum. "+
			"That happens when all firms of a group weigh one another equally, and the group has its own constant; use weights that fall with distance, or remove the group's dummies")
	}
	return m, nil
}

// givesAwayOutcome reports whether the lag, with the frontier's terms, leaves no residual.
func (m *Model) givesAwayOutcome(lag []float64) bool {
	outcome, terms := m.sample.Outcome.Values, m.sample.Frontier.Columns()
	without := regress.LeastSquares(outcome, terms, nil).SumOfSquares
	return regress.LeastSquares(outcome, append(terms, lag), nil).SumOfSquares < 1e-14*without
}

func (m *Model) check() error {
	if m.sample.Weights != nil {
		return problem.InKey("weights", "the rows of a spatial model depend on one another, so they cannot be weighted; leave it out")
	}
	if m.options.NoOutcomeLag && m.options.NonnegativeRho {
		return problem.InKey("nonnegative_rho", "there is no rho when lag_outcome = false; leave one of them out")
	}
	for i, name := range m.options.LagRegressors {
		if !slices.Contains(m.regressors, name) {
			return problem.InKey("lag_regressors", "%q is not a term of the frontier that can be lagged; %s", name, suggest.Hint(name, m.regressors))
		}
		if slices.Contains(m.options.LagRegressors[:i], name) {
			return problem.InKey("lag_regressors", "%q is listed twice; keep one", name)
		}
	}
	return nil
}

// Findings says how the weight matrix was made, and names its islands and
// unmatched ids. The Result of Fit repeats them.
func (m *Model) Findings() (findings models.Findings) {
	if m.weights == nil {
		findings.Notes = []string{"Normalisation: does not apply. The model has no spatial lag, so no neighbours were used."}
		return findings
	}
	findings.Add(m.sample.Links.Findings)
	return findings
}

// Sample returns the sample that is fitted, which has the spatial lags of
// LagRegressors among its terms. It must not be changed.
func (m *Model) Sample() *models.Sample { return m.sample }

func lagName(term string) string { return "W(" + term + ")" }

// lagRegressors adds the lags to a copy of the sample.
func (m *Model) lagRegressors() error {
	if len(m.options.LagRegressors) == 0 {
		return nil
	}
	m.sample = withLags(m.sample, m.options.LagRegressors, m.weights.Lag)
	if _, err := checks.Identify(m.sample); err != nil {
		return problem.InKey("lag_regressors", "with these lags, %v", err)
	}
	return nil
}

// lag returns the spatial lag of the outcome, or nil if the model has none.
func (m *Model) lag(logDeterminant func(rho float64) (value, slope, curvature float64)) *frontier.Lag {
	if m.options.NoOutcomeLag {
		return nil
	}
	return &frontier.Lag{
		Values: m.weights.Lag(m.sample.Outcome.Values),
		Lower:  m.weights.Lower, Upper: m.weights.Upper, LogDeterminant: logDeterminant,
	}
}

func (m *Model) spec(lag *frontier.Lag) frontier.Spec {
	return frontier.Spec{
		Distribution: frontier.Distribution(m.options.Distribution), Scaling: true, Lag: lag,
		Options: maximise.Options{Restrictions: m.options.Restrictions, Start: m.options.Start, MaxIterations: m.options.MaxIterations},
	}
}
