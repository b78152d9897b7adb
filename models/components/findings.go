package components

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// describe adds what a verified maximum shows.
func (f *fitter) describe(fit *maximise.Fit) {
	at := f.places()
	if !at.has(permanent, fit.Values) && !at.has(transient, fit.Values) {
		fit.Result.Converged = false
		fit.Warn(maximise.NoInefficiency, "not converged: %s No frontier was found; the model without inefficiency is given instead, "+
			"with its errors and tests.", maximise.NoFrontier.Message)
		return
	}
	f.addShares(fit)
	f.addMarginalEffects(fit)
	f.checkSplit(fit)
	fit.Note("The efficiencies' intervals are saddlepoint approximations.")
}

// fewFirms is the number below which their levels' skew is too rough for the tests to be trusted with the split.
const fewFirms = 30

// checkSplit warns when firm effects alone and permanent inefficiency alone both fit.
func (f *fitter) checkSplit(fit *maximise.Fit) {
	at := f.places()
	if !f.whole.hasLevel(effect) || !f.whole.hasLevel(permanent) || !at.has(effect, fit.Values) && !at.has(permanent, fit.Values) {
		return
	}
	isKept := func(p part) bool {
		return slices.ContainsFunc(fit.Result.Tests, func(test models.Test) bool { return test.Name == zeros[p].name && test.P > 0.05 })
	}
	cause := "either alone fits as well as both, at the 5% level"
	if firms := f.sample.Firms(); firms < fewFirms {
		cause = fmt.Sprintf("%d firms are too few, whatever the tests say", firms)
	} else if !isKept(effect) || !isKept(permanent) {
		return
	}
	fit.Warn(models.SplitUnclear, "the data cannot tell firm effects from permanent inefficiency: %s. Without determinants only the skew of "+
		"the firms' levels tells them apart, which takes hundreds of firms, so the level of permanent efficiency is barely known. "+
		`Report the fits with firm_effects = "none" and with permanent = "none" as bounds`, cause)
}

// addShares gives each share its interval on the logit scale.
func (f *fitter) addShares(fit *maximise.Fit) {
	places, moved := lists.Range(f.places().variances[0], len(fit.Values)), slices.Clone(fit.Values)
	places = slices.DeleteFunc(places, func(place int) bool { return f.places().pi <= place && place < f.places().cov })
	split := f.newSplit()
	logits, sds := inference.Delta(func(values []float64) (logits []float64) {
		for j, place := range places {
			moved[place] = values[j]
		}
		for _, s := range split.shares(moved) {
			logits = append(logits, math.Log(s.variance/s.rest))
		}
		return logits
	}, inference.Pick(fit.Values, places), inference.Select(fit.Result.Covariance, places))
	shares, logistic := split.shares(fit.Values), func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	summaries := make([]shareSummary, len(shares))
	for j, s := range shares {
		summaries[j] = shareSummary{s.label, s.variance, logistic(logits[j]), logistic(logits[j] - inference.Z975*sds[j]), logistic(logits[j] + inference.Z975*sds[j])}
	}
	fit.Result.Tables = append(fit.Result.Tables, shareTable(summaries))
}

// addMarginalEffects gives each determinant's effect on the mean of its own part, which is mean(t) exp(index/2).
func (f *fitter) addMarginalEffects(fit *maximise.Fit) {
	s, at := f.sample, f.places()
	var labels []string
	var parts []part
	var equations []terms.Equation
	for p, design := range []models.Design{permanent: s.Permanent, transient: s.Transient} {
		if e := terms.New(s, design); at.has(part(p), fit.Values) && e.Variables() != nil {
			parts, equations = append(parts, part(p)), append(equations, e)
			for _, variable := range e.Variables() {
				labels = append(labels, partKeys[p]+":"+variable)
			}
		}
	}
	if labels == nil {
		return
	}
	mean, _ := f.law.moments()
	first := at.variances[permanent]
	fit.AddMarginalEffects(labels, lists.Range(first, at.variances[effect]), func(coefficients []float64, visit func(int, int, []float64)) {
		variable := 0
		for k, e := range equations {
			own := coefficients[at.variances[parts[k]]-first:]
			by := scalesOf(e.Terms, own)
			vec.Affine(by, mean/2, by, 0)
			for _, slope := range e.Slopes(own) {
				vec.Mul(slope.Values, slope.Values, by)
				visit(variable, 0, slope.Values)
				variable++
			}
		}
	})
}
