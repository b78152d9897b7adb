package compare

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// A quantity is an estimate on a scale that other models may share. Two share a
// row only when their name and scale are the same.
type quantity struct {
	block, name, scale  string
	value, lower, upper float64
	// note explains a conversion.
	note string
}

const (
	slopeNote = "ln_u[TERM] is the change in ln u for a unit of the term: gamma, or half of ln_sigma_u2."
	noiseNote = "noise_sd is converted from noise_precision, cov[noise:noise] or ln_sigma_v2, and is a Bayesian model's median."
)

func (e Entry) quantities() []quantity {
	var found []quantity
	for _, block := range e.Blocks() {
		for _, i := range block.Estimates {
			q := e.convert(e.Result.Estimates[i])
			q.block = cmp.Or(q.block, block.Name)
			found = append(found, q)
		}
	}
	return found
}

func (e Entry) convert(estimate models.Estimate) quantity {
	name := estimate.Parameter
	q := quantity{name: name, value: estimate.Estimate, lower: estimate.Lower, upper: estimate.Upper}
	family := report.Family(name)
	term := strings.TrimPrefix(name, family)
	isSlope := term != "["+models.Const+"]"
	transform := cmp.Or(e.Spec.Transform, "log")
	if transform == "box-cox" {
		transform += " " + report.Digits(e.Spec.Power, 2)
	}
	// Only where u is a fixed shape times sigma_u does a slope of ln sigma_u^2 move ln u.
	scales := e.Spec.Distribution != "truncated-normal" || e.Spec.Scaling || len(e.Sample.InefficiencyMean) == 0

	switch {
	case family == "beta":
		q.scale = e.frontierScale()
	case family == "gamma" && isSlope && e.Spec.Transform != "box-cox":
		q.name, q.note = "ln_u"+term, slopeNote
	case family == "ln_sigma_u2" && isSlope && scales:
		q.name, q.note = "ln_u"+term, slopeNote
		q.value, q.lower, q.upper = q.value/2, q.lower/2, q.upper/2
	case family == "gamma", family == "lambda", family == "cov" && (strings.HasPrefix(term, "[u:") || strings.HasSuffix(term, ":u]")):
		q.scale = transform
	case family == "ln_sigma_u2", family == "mu":
		q.scale = cmp.Or(e.Spec.Distribution, "half-normal")
		if !scales {
			q.scale += ", not scaled"
		}
	case name == "noise_precision":
		q = e.noiseSD(estimate, func(precision float64) float64 { return 1 / math.Sqrt(precision) })
	case name == "cov[noise:noise]":
		q = e.noiseSD(estimate, math.Sqrt)
	case family == "ln_sigma_v2":
		if len(e.Sample.Noise) <= 1 {
			q = e.noiseSD(estimate, func(logVariance float64) float64 { return math.Exp(logVariance / 2) })
		}
		if len(e.Sample.Endogenous) > 0 {
			q.name += " given the reduced forms"
		}
	}
	return q
}

// noiseSD converts by a monotone function, which keeps quantiles but not means.
func (e Entry) noiseSD(estimate models.Estimate, convert func(float64) float64) quantity {
	if e.Bayesian {
		estimate.Estimate = estimate.Median
	}
	// A normal interval of a variance can reach below zero.
	if estimate.Parameter == "cov[noise:noise]" {
		estimate.Lower = max(estimate.Lower, 0)
	}
	a, b := convert(estimate.Lower), convert(estimate.Upper)
	return quantity{block: "Noise", name: "noise_sd", value: convert(estimate.Estimate), lower: min(a, b), upper: max(a, b), note: noiseNote}
}

// frontierScale tells apart frontiers whose coefficients have one name and other units.
func (e Entry) frontierScale() string {
	scale := e.Sample.Outcome.Name
	if slices.ContainsFunc(e.Sample.Frontier, func(term models.Term) bool {
		return slices.ContainsFunc(term.Factors, func(factor models.Factor) bool { return factor.Offset != 0 })
	}) {
		scale += ", centred"
	}
	return scale
}
