package spatial

import (
	"context"
	"fmt"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/priors"
)

// A bayesian is a Model with priors. It is a models.Spiller.
type bayesian struct {
	*bayes.Model
	spatial *Model
	// curve is nil for a model without rho.
	curve *sparse.Curve
	// reviewFrontier is what the frontier looks for with or without a lag. It may be nil.
	reviewFrontier func(draws func(parameter int) ([]float64, error)) (models.Findings, error)
}

// Bayesian returns the twin that the kind spatial fits: the same likelihood, with these
// priors. One that is not given takes its default. Options.Restrictions, Start and
// MaxIterations play no part in it.
func (m *Model) Bayesian(given priors.Set) (models.Bayesian, error) {
	if err := given.Check(); err != nil {
		return nil, err
	}
	b := &bayesian{spatial: m}
	var lag *frontier.Lag
	if !m.options.NoOutcomeLag {
		// The chains share the curve, and one of them may need a new piece at any time.
		b.curve = m.weights.Curve(context.Background(), 1)
		lag = m.lag(b.curve.At)
	}
	if given.Rho != nil && m.options.NonnegativeRho && given.Rho.Lower < 0 {
		return nil, problem.InKey("priors.rho", "it starts at %g, but nonnegative_rho holds rho at 0 or above; raise lower, or leave nonnegative_rho out", given.Rho.Lower)
	}
	own, err := frontier.New(m.sample, m.spec(lag))
	if err != nil {
		return nil, err
	}
	posterior, err := own.Posterior(given)
	if err != nil {
		return nil, err
	}
	posterior.Model, posterior.Review, b.reviewFrontier = m, b.review, posterior.Review
	if lag != nil {
		posterior.Defaults.Rho = m.wholeRange()
	}
	if b.Model, err = bayes.New(posterior, given); err != nil {
		return nil, err
	}
	return b, nil
}

// wholeRange has its ends as they are printed, so that a user can copy them and no CPU's
// rounding shows in a fingerprint. Any sliver beyond the true ends has no likelihood.
func (m *Model) wholeRange() *priors.Uniform {
	if m.options.NonnegativeRho {
		return &priors.Uniform{Upper: printed(m.weights.Upper)}
	}
	return &priors.Uniform{Lower: printed(m.weights.Lower), Upper: printed(m.weights.Upper)}
}

func printed(end float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(end, 'g', 6, 64), 64)
	return rounded
}

// Findings says how the weight matrix was made.
func (b *bayesian) Findings() models.Findings { return b.spatial.Findings() }

// review adds to those a warning if the prior cuts off much of rho's likelihood.
func (b *bayesian) review(draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	found := b.Findings()
	if b.reviewFrontier != nil {
		more, err := b.reviewFrontier(draws)
		if err != nil {
			return found, err
		}
		found.Add(more)
	}
	if b.curve == nil {
		return found, nil
	}
	rho, err := draws(b.spatial.rhoAt())
	if err != nil {
		return found, err
	}
	prior := b.Priors().Rho
	for _, side := range determinants.Piled(rho, prior.Lower, prior.Upper) {
		code, advice := "prior_bound", "Move priors.rho."+side.Name+" outwards, unless that bound is known to hold"
		switch w := b.spatial.weights; side.Bound {
		case printed(w.Lower), printed(w.Upper):
			code, advice = "rho_boundary", "That is the end of what the matrix allows; check the neighbours and their normalisation"
		case b.spatial.wholeRange().Lower:
			advice = "Leave out nonnegative_rho to see the free posterior"
		}
		found.Warnings = append(found.Warnings, models.Warning{Code: code, Message: fmt.Sprintf(
			"the posterior of rho piles up against its prior's %s bound, %.4g, so the bound shapes the result. %s", side.Name, side.Bound, advice)})
	}
	found.Notes = append(found.Notes, "With a spatial lag, beta is not a marginal effect: see the direct, indirect and total effects.")
	return found, nil
}
