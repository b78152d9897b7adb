package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/report"
	"github.com/bsfa-go/bsfa/internal/report/compare"
	"github.com/bsfa-go/bsfa/models"
)

// A sign is one model's evidence on endogeneity.
type sign struct {
	found    bool
	sentence string
}

// allowsEndogeneity reports whether the model has instruments or firm means.
func (f *fit) allowsEndogeneity() bool { return len(f.Sample.Endogenous) > 0 || f.hasFirmMeans() }

func (f *fit) hasFirmMeans() bool {
	return slices.ContainsFunc(slices.Concat(f.Sample.Inefficiency.Names(), f.Sample.InefficiencyMean.Names()), isFirmMean)
}

func isFirmMean(term string) bool { return strings.Contains(term, "mean(") }

func (f *fit) signs() []sign {
	var signs []sign
	variables := report.List(f.Sample.Endogenous.Names())
	for _, test := range f.Result.Tests {
		if test.Name == "endogeneity" && !math.IsNaN(test.P) {
			verb := choose(test.P < 0.05, "rejects", "does not reject")
			signs = append(signs, sign{test.P < 0.05, fmt.Sprintf("the test %s the exogeneity of %s (p %s)", verb, variables, equals(test.P))})
		}
	}
	if signs == nil {
		signs = f.correlationSigns()
	}
	if h := f.mundlak; h != nil && !math.IsNaN(h.Tail) {
		verb := choose(h.Tail < 0.05, "moves with", "shows no clear link to")
		signs = append(signs, sign{h.Tail < 0.05, fmt.Sprintf("inefficiency %s the firm means in its equation (joint %s %s)",
			verb, choose(f.Bayesian, "tail", "p"), equals(h.Tail))})
	}
	return signs
}

// correlationSigns reads the correlations of the noise and of u with the reduced forms' errors.
func (f *fit) correlationSigns() []sign {
	var signs []sign
	looked := false
	for _, term := range f.Sample.Endogenous {
		for _, part := range [][2]string{{"noise", "the noise"}, {"u", "inefficiency"}} {
			e, has := f.Estimate("cor[" + part[0] + ":" + term.Name + "]")
			if !has || !(e.Lower < e.Upper) {
				continue
			}
			if looked = true; e.Lower > 0 || e.Upper < 0 {
				signs = append(signs, sign{true, fmt.Sprintf("the unexplained part of %s has a correlation of %s with %s",
					term.Name, report.FixedEstimate(e.Estimate, e.Lower, e.Upper, 2), part[1])})
			}
		}
	}
	if looked && signs == nil {
		signs = []sign{{false, "the correlations of " + report.List(f.Sample.Endogenous.Names()) + " with the errors all have intervals that hold zero"}}
	}
	return signs
}

// equals completes "p ...".
func equals(p float64) string {
	if p < 0.001 {
		return "< 0.001"
	}
	return "= " + report.PValue(p).Text
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

// endogeneityAnswer also reports whether any model found it.
func endogeneityAnswer(sound []*fit) (answer, bool) {
	var paragraphs []string
	finders, lookers := 0, 0
	for _, f := range sound {
		signs := f.signs()
		if signs == nil {
			continue
		}
		var clauses []string
		for _, s := range signs {
			clauses = append(clauses, s.sentence)
		}
		if lookers++; slices.ContainsFunc(signs, func(s sign) bool { return s.found }) {
			finders++
		}
		text := "In " + quoted(f.Name) + ", " + strings.Join(clauses, "; ") + "." + f.consequence(sound)
		if f.hasWarning("weak_instruments") {
			text += " Its instruments are weak, so none of this is reliable."
		}
		paragraphs = append(paragraphs, text)
	}
	var lead string
	switch {
	case lookers == 0:
		lead = "This run cannot say: no converged model tests for it. Add one with endogenous variables and instruments, or with firm means in its inefficiency equation."
	case finders == 0:
		lead = "The data show no clear sign of it, which is not proof that there is none."
	case finders < lookers:
		lead = fmt.Sprintf("The evidence is mixed: it shows in %d of the %d models that look for it.", finders, lookers)
	default:
		lead = "Yes, the data show it."
	}
	if finders > 0 && slices.ContainsFunc(sound, func(f *fit) bool { return len(f.Sample.Endogenous) > 0 }) {
		lead += " This takes the instruments to be valid."
	}
	return answer{"Does endogeneity matter here?", lead, paragraphs}, finders > 0
}

// consequence says what ignoring endogeneity does to the frontier's slopes.
func (f *fit) consequence(sound []*fit) string {
	naive, source := f.naiveTwin(sound)
	var own models.Estimate
	gap, ignoring := -1.0, 0.0
	for _, e := range naive {
		aware, has := f.Estimate(e.Parameter)
		isSlope := has && report.Family(e.Parameter) == "beta" && e.Parameter != "beta["+models.Const+"]"
		if sds := math.Abs(aware.Estimate-e.Estimate) / aware.SD; isSlope && sds > gap {
			own, ignoring, gap = aware, e.Estimate, sds
		}
	}
	if gap < 0 {
		return ""
	}
	return fmt.Sprintf(" Ignoring endogeneity%s moves %s most: from %s to %s, or %.1f %s.", source, own.Parameter,
		report.Digits(own.Estimate, 3), report.Digits(ignoring, 3), gap, choose(f.Bayesian, "posterior sds", "standard errors"))
}

// naiveTwin returns the estimates of a fit that differs only in ignoring
// endogeneity: the model's own, or else another model's, which source names.
func (f *fit) naiveTwin(sound []*fit) (estimates []models.Estimate, source string) {
	for _, table := range f.Result.Tables {
		if table.Name != "naive" || len(table.Columns) == 0 {
			continue
		}
		for i, label := range table.Labels {
			estimates = append(estimates, models.Estimate{Parameter: label, Estimate: table.Columns[0].Values[i]})
		}
		return estimates, ""
	}
	determinants := slices.DeleteFunc(f.Sample.Inefficiency.Names(), isFirmMean)
	for _, other := range sound {
		a, b := f.Spec, other.Spec
		if !other.allowsEndogeneity() && a.Kind == b.Kind && a.Transform == b.Transform && a.Distribution == b.Distribution &&
			other.Sample.Cost == f.Sample.Cost && slices.Equal(other.Sample.Frontier.Names(), f.Sample.Frontier.Names()) &&
			slices.Equal(other.Sample.Inefficiency.Names(), determinants) && compare.SameRows(*other.Entry, *f.Entry) {
			return other.Result.Estimates, ", as " + quoted(other.Name) + " does,"
		}
	}
	return nil, ""
}
