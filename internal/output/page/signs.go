package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// A source of endogeneity is a variable or FirmMeans, or several variables of
// which at least one is endogenous and the data do not say which.
type source []string

func describe(sources []source) string {
	var variables, texts []string
	for _, s := range sources {
		if s[0] != FirmMeans {
			variables = append(variables, choose(len(s) > 1, "at least one of ", "")+wording.List(s))
		}
	}
	if variables != nil {
		texts = append(texts, "the endogeneity of "+wording.List(variables))
	}
	if len(variables) < len(sources) {
		texts = append(texts, FirmMeans)
	}
	return strings.Join(texts, ", and ")
}

// A sign is one test of endogeneity in one model.
type sign struct {
	*fit
	// tested is all that the test covers, and blamed what its rejection falls on.
	tested source
	blamed []source
	p      float64
	// clause reports it, and fault says why it does not count, if it does not.
	clause, fault string
}

func (f *fit) allowsFor(name string) bool {
	if name != FirmMeans {
		return slices.Contains(f.Sample.Endogenous.Names(), name)
	}
	// Fixed effects and firm means in the frontier keep that link out of the slopes too.
	return f.hasFirmMeans() || models.EffectsOf(f.Described) == models.FixedEffects || slices.ContainsFunc(f.Sample.Frontier, f.isMundlak)
}

// escapes reports whether a variable's endogeneity is nothing to f, which does not read it and explains
// another outcome than the models that instrument it. So it is with a cost frontier beside a production one.
func (f *fit) escapes(variable string, converged []*fit) bool {
	return variable != FirmMeans && !terms.Reads(f.Sample.Terms(), variable) && !slices.ContainsFunc(converged, func(other *fit) bool {
		return other.allowsFor(variable) && other.Sample.Outcome.Name == f.Sample.Outcome.Name
	})
}

// allowsEndogeneity reports whether the model has instruments or firm means.
func (f *fit) allowsEndogeneity() bool { return len(f.Sample.Endogenous) > 0 || f.hasFirmMeans() }

func (f *fit) hasFirmMeans() bool {
	return slices.ContainsFunc(f.Layout.With(models.Inefficiency), func(block models.Block) bool { return slices.ContainsFunc(block.Terms, f.isMundlak) })
}

func (f *fit) isMundlak(term models.Term) bool { return terms.IsMundlak(term, f.Sample.Frontier) }

func (f *fit) signs() (signs []sign) {
	if joint, each := f.exogeneity(); !math.IsNaN(joint) {
		signs = append(signs, f.instrumentSign(joint, each))
	}
	if h := f.mundlak; h != nil && !math.IsNaN(h.Tail) {
		verb := choose(h.Tail < compare.Level, "moves with", "shows no clear link to")
		signs = append(signs, sign{fit: f, tested: source{FirmMeans}, blamed: []source{{FirmMeans}}, p: h.Tail,
			clause: fmt.Sprintf("inefficiency %s the firm means in its equation (joint %s)", verb, f.tail(h.Tail))})
	}
	return signs
}

// exogeneity returns the p-value or tail of all the endogenous variables, and then of each.
func (f *fit) exogeneity() (joint float64, each []float64) {
	if f.ties != nil {
		return f.ties[0], f.ties[1:]
	}
	p := func(name string) float64 {
		if test, made := f.Test(name); made {
			return test.P
		}
		return math.NaN()
	}
	for _, variable := range f.Sample.Endogenous.Names() {
		each = append(each, p("endogeneity["+variable+"]"))
	}
	return p("endogeneity"), each
}

// instrumentSign blames a variable only where both the joint test and its own reject.
func (f *fit) instrumentSign(joint float64, each []float64) sign {
	s := sign{fit: f, tested: f.Sample.Endogenous.Names(), p: joint}
	s.clause = fmt.Sprintf("the %s the exogeneity of %s%s (%s)",
		choose(f.Bayesian, "posterior ", "test ")+choose(joint < compare.Level, "rejects", "does not reject"),
		wording.List(s.tested), choose(len(each) > 1, " together", ""), f.tail(joint))
	if len(each) > 1 && joint < compare.Level {
		var own []string
		for k, variable := range s.tested {
			if each[k] < compare.Level {
				s.blamed = append(s.blamed, source{variable})
			}
			if !math.IsNaN(each[k]) {
				own = append(own, fmt.Sprintf("%s %s (%s)", variable, choose(each[k] < compare.Level, "is endogenous", "shows no sign of it"), f.tail(each[k])))
			}
		}
		if own != nil {
			s.clause += "; taken alone, " + wording.List(own)
		}
	}
	if s.blamed == nil {
		s.blamed = []source{s.tested}
	}
	if joint < compare.Level {
		s.clause += f.correlations(slices.Concat(s.blamed...))
	}
	return s
}

// correlations gives those of the variables' errors with the noise and with u that exclude zero.
func (f *fit) correlations(variables []string) string {
	var text strings.Builder
	for j, e := range f.Result.Estimates {
		if _, element := f.Layout.At(j); slices.Contains(variables, element.Tie.Variable) && (e.Lower > 0 || e.Upper < 0) {
			fmt.Fprintf(&text, "; the unexplained part of %s has a correlation of %s with %s",
				element.Tie.Variable, report.FixedEstimate(e.Estimate, e.Lower, e.Upper, 2), element.Tie.To)
		}
	}
	return text.String()
}

func (f *fit) tail(p float64) string { return choose(f.Bayesian, "tail ", "p ") + equals(p) }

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
