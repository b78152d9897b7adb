package frontier

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// fewClusters is the number below which a sandwich is known to be too narrow.
const fewClusters = 30

// noteErrors says how the standard errors were made.
func (f *Fit) noteErrors(se SE) {
	m, clusters := f.model, f.search.clusters.Count()
	unit := "rows"
	if m.isClustered() && m.sample.Cluster != nil {
		unit = "clusters"
	} else if m.spec.Panel || m.clusterKey() != nil {
		unit = "firms"
	}
	var how string
	switch {
	case se == Bootstrap:
		how = fmt.Sprintf("from %d bootstrap samples of %.0f %s", m.spec.Replicates, clusters, unit)
	case se == Cluster && m.spec.Method != GMM:
		how = fmt.Sprintf("a sandwich clustered over %.0f %s, times G/(G - 1)", clusters, unit)
	case se == Cluster || se == Robust:
		how = fmt.Sprintf("a sandwich over %.0f %s", clusters, unit)
	case se == MurphyTopelHessian && m.spec.SE == Hessian:
		how = "Murphy and Topel's, from the Hessian, since their form from the scores was not positive definite"
	case se == MurphyTopelHessian:
		how = "Murphy and Topel's, from the Hessian"
	case m.isTwoStep():
		how = "Murphy and Topel's, from the scores"
	default:
		how = "from the inverse Hessian"
	}
	if f.Result.Covariance != nil {
		f.note("Standard errors are " + how + ".")
	}
	if m.hasFirms() && !m.spec.Panel && !m.isClustered() {
		f.note("The standard errors and tests take a firm's rows to be independent, so they overstate the precision if its inefficiency lasts.")
	}
	if se != Hessian && se != MurphyTopelHessian && clusters < fewClusters {
		f.warn("few_clusters", fmt.Sprintf("the standard errors rest on only %.0f %s, so they are likely to be too small, "+
			"and a joint test of as many restrictions cannot be made", clusters, unit))
	}
	isFraction := func(weight float64) bool { return weight != math.Round(weight) }
	if !m.isSampled() && slices.ContainsFunc(m.sample.Weights, isFraction) {
		f.warn("fractional_weights", fmt.Sprintf("some weights are not whole numbers, yet they count as copies of their rows "+
			`(%.6g rows in all), which sets the standard errors; for sampling weights set weight_type = "sampling"`, f.search.count))
	}
}

// checkLogs warns of an inefficiency too large to be the log of a ratio.
func (f *Fit) checkLogs() {
	const implausible = 3 // an efficiency of 5%
	u := f.Result.Efficiency[inefficiencyAt].Values
	if mean := vec.Sum(u) / float64(len(u)); mean > implausible {
		f.warn("outcome_units", fmt.Sprintf("the mean inefficiency is %.4g, so the efficiencies are near 0; "+
			"exp(-u) is an efficiency only if the outcome %s is in natural logs", mean, f.model.sample.Outcome.Name))
	}
}

// noteSearch says how the maximum was found, and what the figures beside it mean.
func (f *Fit) noteSearch(point *optimise.Point, points []*optimise.Point) {
	m, result := f.model, f.Result
	agreeing := 0
	for _, other := range points {
		if !point.Above(other) && !other.Above(point) {
			agreeing++
		}
	}
	result.Statistics = append(result.Statistics, models.Statistic{Name: "iterations", Value: float64(point.Iterations)})
	if result.Converged {
		f.note(fmt.Sprintf("The maximum was verified from the gradient and the Hessian; %d of %d starts reached it.", agreeing, len(points)))
	}
	if m.spec.SE == Bootstrap && result.Covariance != nil {
		f.note("The efficiencies' sd and intervals carry the parameters' uncertainty, from the bootstrap.")
	} else {
		f.note("The efficiencies' sd and intervals take the parameters as known.")
	}
	if f.search.endogenous() > 0 {
		f.note("loglik, aic and bic include the reduced forms: compare them with their _naive twins, not with an exogenous model's.")
	}
	if m.isSampled() {
		f.note("With sampling weights loglik is a pseudo-likelihood, so aic and bic are no sound guide to choosing a model.")
	}
	isRatio := func(test models.Test) bool {
		return test.Name == noInefficiency || test.Name == inference.EndogeneityRatio
	}
	if m.spec.SE != Hessian && m.spec.SE != MurphyTopelHessian && slices.ContainsFunc(result.Tests, isRatio) {
		f.note("The likelihood ratio tests (no_inefficiency, endogeneity_lr) trust the model's independence, unlike these standard errors.")
	}
}
