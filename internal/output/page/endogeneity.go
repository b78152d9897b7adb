package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// A sign is one model's evidence on endogeneity.
type sign struct {
	// sources are what it finds endogenous: variables, or firmMeans.
	sources  []string
	sentence string
	// weak marks evidence that rests on weak instruments.
	weak bool
}

// firmMeans is the source of endogeneity that Mundlak terms allow for.
const firmMeans = "the link between inefficiency and firm means"

func sourcesIf(found bool, sources ...string) []string {
	if found {
		return sources
	}
	return nil
}

// ignored lists the sources of endogeneity that the model does not allow for.
func (f *fit) ignored(sources []string) []string {
	return slices.DeleteFunc(slices.Clone(sources), func(source string) bool {
		return source == firmMeans && f.hasFirmMeans() || slices.Contains(f.Sample.Endogenous.Names(), source)
	})
}

// allowsEndogeneity reports whether the model has instruments or firm means.
func (f *fit) allowsEndogeneity() bool { return len(f.Sample.Endogenous) > 0 || f.hasFirmMeans() }

func (f *fit) hasFirmMeans() bool {
	return slices.ContainsFunc(f.Layout.With(models.Inefficiency), func(block models.Block) bool { return slices.ContainsFunc(block.Terms, f.isMundlak) })
}

func (f *fit) isMundlak(term models.Term) bool { return terms.IsMundlak(term, f.Sample.Frontier) }

func (f *fit) signs() []sign {
	var signs []sign
	variables := wording.List(f.Sample.Endogenous.Names())
	for _, test := range f.Result.Tests {
		if test.Name == "endogeneity" && !math.IsNaN(test.P) {
			verb := choose(test.P < 0.05, "rejects", "does not reject")
			signs = append(signs, sign{sources: sourcesIf(test.P < 0.05, f.Sample.Endogenous.Names()...),
				sentence: fmt.Sprintf("the test %s the exogeneity of %s (p %s)", verb, variables, equals(test.P))})
		}
	}
	if signs == nil {
		signs = f.correlationSigns()
	}
	for i := range signs {
		signs[i].weak = f.hasWarning("weak_instruments")
	}
	if h := f.mundlak; h != nil && !math.IsNaN(h.Tail) {
		verb := choose(h.Tail < 0.05, "moves with", "shows no clear link to")
		signs = append(signs, sign{sources: sourcesIf(h.Tail < 0.05, firmMeans),
			sentence: fmt.Sprintf("inefficiency %s the firm means in its equation (joint %s %s)", verb, choose(f.Bayesian, "tail", "p"), equals(h.Tail))})
	}
	return signs
}

// correlationSigns reads the correlations of the noise and of u with the reduced forms' errors.
func (f *fit) correlationSigns() []sign {
	var signs []sign
	looked := false
	for _, term := range f.Sample.Endogenous {
		for j, e := range f.Result.Estimates {
			_, element := f.Layout.At(j)
			if element.Tie.Variable != term.Name || !(e.Lower < e.Upper) {
				continue
			}
			looked = true
			if e.Lower > 0 || e.Upper < 0 {
				signs = append(signs, sign{sources: []string{term.Name}, sentence: fmt.Sprintf("the unexplained part of %s has a correlation of %s with %s",
					term.Name, report.FixedEstimate(e.Estimate, e.Lower, e.Upper, 2), element.Tie.To)})
			}
		}
	}
	if looked && signs == nil {
		signs = []sign{{sentence: "the correlations of " + wording.List(f.Sample.Endogenous.Names()) + " with the errors all have intervals that hold zero"}}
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

// endogeneityAnswer also returns the sources of it that were found.
func endogeneityAnswer(sound []*fit) (answer, []string) {
	var paragraphs, sources []string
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
		before := len(sources)
		for _, s := range signs {
			sources = append(sources, sourcesIf(!s.weak, s.sources...)...)
		}
		if slices.ContainsFunc(signs, func(s sign) bool { return !s.weak }) {
			lookers++
		}
		if len(sources) > before {
			finders++
		}
		text := "In " + quoted(f.Name) + ", " + strings.Join(clauses, "; ") + "." + f.consequence(sound)
		if f.hasWarning("weak_instruments") {
			text += " Its instruments are weak, so what rests on them is not reliable."
		}
		paragraphs = append(paragraphs, text)
	}
	var lead string
	switch {
	case lookers == 0 && paragraphs != nil:
		lead = "This run cannot say: the instruments are too weak."
	case lookers == 0:
		lead = "This run cannot say: no converged model tests for it. Add one with endogenous variables and instruments, or with firm means of the frontier's variables in its inefficiency equation."
	case finders == 0:
		lead = "The data show no clear sign of it, which is not proof that there is none."
	case finders < lookers:
		lead = fmt.Sprintf("The evidence is mixed: it shows in %d of the %d models that look for it.", finders, lookers)
	default:
		lead = "Yes, the data show it."
	}
	if slices.ContainsFunc(sources, func(source string) bool { return source != firmMeans }) {
		lead += " This takes the instruments to be valid."
	}
	slices.Sort(sources)
	return answer{"Does endogeneity matter here?", lead, paragraphs}, slices.Compact(sources)
}
