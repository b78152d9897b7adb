package maximise

import (
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

// testInefficiency tests sigma_u = 0 by the likelihood ratio, where the two fits are
// maxima of one likelihood. One variance at the edge of its range gives an even
// mixture of 0 and a chi-square on one degree (Coelli 1995).
func (f *Fit) testInefficiency() {
	if !f.OneScale && f.StandIn == nil || f.Held != nil || f.plan.isSampled() {
		return
	}
	efficient, free, null := f.fitEfficient(), f.solution, "there is no inefficiency"
	if !efficient.end.Verified() {
		f.Note("The fit with no inefficiency has no verified maximum, so that hypothesis is not tested.")
		return
	}
	f.checkNested(efficient.logLikelihood(), "has no inefficiency")
	if !f.OneScale {
		free = f.sibling(f.StandIn()).solve(nil)
		f.Note("no_inefficiency is tested against an uncorrelated u with one scale, as in ml-pooled: " +
			"against this model's own u the likelihood ratio has no known distribution.")
	}
	if !free.end.Verified() {
		if free.diagnose(free.end).Code != NoInefficiency {
			f.Note("That simpler fit has no verified maximum, so the test is not given.")
			return
		}
		free = efficient // the search was on its way to this very fit
	}
	test := inference.LikelihoodRatio(NoInefficiency, null, free.logLikelihood(), efficient.logLikelihood(), 1)
	if p := f.plan; p.unit == models.ByRow && p.isClustered() && p.HasFirms() {
		// Near the null the ratio is the square of the skewness's z, which alike rows inflate.
		test = inference.ChiSquare(test.Name, null+" (scaled likelihood ratio)", test.Statistic/checks.SkewDesignEffect(p.Sample), 1)
	}
	f.test(inference.AtEdge(test))
}

// testEdges gives each of the EdgeTests, whose ratio has the same mixed law.
func (f *Fit) testEdges() {
	if f.plan.isSampled() {
		return
	}
	for _, test := range f.edgeTests {
		free, held := f.solveNested(test.Free()), f.solveNested(test.Held())
		if !free.end.Verified() || !held.end.Verified() {
			f.Note("The test %s is not given, since one of its two fits has no verified maximum.", test.Name)
			continue
		}
		gain := free.logLikelihood() - held.logLikelihood()
		if gain < f.tolerance() {
			gain = 0
		}
		f.test(inference.AtEdge(inference.LikelihoodRatio(test.Name, test.Null, gain, 0, 1)))
	}
}

// checkNested warns when a special case of the model fits better than the model.
func (f *Fit) checkNested(loglik float64, special string) {
	nested := optimise.Point{Value: loglik - f.Offset}
	if f.Result.Converged && nested.Above(f.end.Point) {
		f.Warn(localMaximum, "this is only a local maximum: the special case that %s has a log likelihood higher by %.4g; "+
			"try other start values", special, loglik-f.logLikelihood())
	}
}
