package page

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
)

// Evidence is what the converged models together say of endogeneity.
type evidence struct {
	converged []*fit
	// signs has every test, and counted those that have no fault.
	signs, counted []sign
	// found is what every model that tests it finds, and disputed what only some do, or not firmly.
	found, disputed []source
	// untested are the variables called endogenous that no counted sign covers.
	untested []string
}

func weigh(converged []*fit) *evidence {
	e := &evidence{converged: converged}
	var lookers []*fit
	for _, f := range converged {
		for _, s := range f.signs() {
			s.fault = f.instrumentFault(converged)
			if s.fault == "" {
				lookers = append(lookers, f)
			}
			e.signs = append(e.signs, s)
		}
	}
	lookers = preferClean(lookers)
	questions := map[string]bool{}
	for i := range e.signs {
		s := &e.signs[i]
		wider := slices.IndexFunc(lookers, func(other *fit) bool { return other.widens(s.fit) })
		switch {
		case s.fault != "":
		case !slices.Contains(lookers, s.fit):
			s.fault = wording.List(s.doubts(dataDoubts))
		case wider >= 0 && s.tested[0] != FirmMeans:
			s.fault = "takes for exogenous what " + quoted(lookers[wider].Name) + " tests"
		default:
			e.counted = append(e.counted, *s)
			questions[wording.List(slices.Sorted(slices.Values(s.tested)))] = true
		}
	}
	for _, f := range converged {
		for _, variable := range f.Sample.Endogenous.Names() {
			if !slices.Contains(e.untested, variable) && !slices.ContainsFunc(e.counted, func(s sign) bool { return slices.Contains(s.tested, variable) }) {
				e.untested = append(e.untested, variable)
			}
		}
	}
	// The variables come first, since the test of the firm means depends on what is found of them.
	for _, ofMeans := range []bool{false, true} {
		for _, s := range e.counted {
			for _, blamed := range s.blamed {
				if s.p < compare.Level && (blamed[0] == FirmMeans) == ofMeans {
					e.judge(blamed, compare.Level/float64(len(questions)))
				}
			}
		}
	}
	return e
}

// open lists what the run neither shows nor rules out.
func (e *evidence) open() []source {
	open := slices.Clone(e.disputed)
	for _, variable := range e.untested {
		open = append(open, source{variable})
	}
	return open
}

// confounded reports whether a test of the firm means takes for exogenous what may
// not be. The slopes are then biased, and the firm means take up the bias.
func (e *evidence) confounded(s sign) bool {
	return s.tested[0] == FirmMeans && len(e.ignored(s.fit, slices.Concat(e.found, e.open()))) > 0
}

// judge files a source that some model blames. The level is shared out among the
// questions asked (Bonferroni), so that more of them give no more false findings.
func (e *evidence) judge(blamed source, level float64) {
	isIt := func(other source) bool { return slices.Equal(other, blamed) }
	if slices.ContainsFunc(slices.Concat(e.found, e.disputed), isIt) {
		return
	}
	dissents := func(s sign) bool {
		overlaps := func(other source) bool {
			return slices.ContainsFunc(other, func(name string) bool { return slices.Contains(blamed, name) })
		}
		return overlaps(s.tested) && (s.p >= level || !slices.ContainsFunc(s.blamed, overlaps))
	}
	confirms := func(s sign) bool { return slices.ContainsFunc(s.blamed, isIt) && !e.confounded(s) }
	if slices.ContainsFunc(e.counted, dissents) || !slices.ContainsFunc(e.counted, confirms) {
		e.disputed = append(e.disputed, blamed)
	} else {
		e.found = append(e.found, blamed)
	}
}

// ignored lists the sources that bear on a model, and for which it makes no allowance.
func (e *evidence) ignored(f *fit, sources []source) []source {
	bears := func(name string) bool { return !f.escapes(name, e.converged) }
	return slices.DeleteFunc(slices.Clone(sources), func(s source) bool { return slices.ContainsFunc(s, f.allowsFor) || !slices.ContainsFunc(s, bears) })
}

func (e *evidence) answer() answer {
	a := answer{Question: "Does endogeneity matter here?"}
	var witnesses, finders []*fit
	for _, s := range e.signs {
		text := "In " + quoted(s.Name) + ", " + s.clause + "."
		if s.fault != "" {
			text += " That does not count: the model " + s.fault + "."
		} else {
			witnesses = append(witnesses, s.fit)
			if moved := s.consequence(e.converged); moved != nil {
				text += " " + moved.sentence
			}
			if s.p < compare.Level && e.confounded(s) {
				text += " The model ignores " + describe(e.ignored(s.fit, slices.Concat(e.found, e.open()))) + ", which could itself cause that link."
			}
			if slices.ContainsFunc(slices.Concat(e.found...), s.allowsFor) {
				finders = append(finders, s.fit)
			}
		}
		a.Paragraphs = append(a.Paragraphs, text)
	}
	switch {
	case e.found != nil:
		a.Verdict, a.Lead = Stated, e.size(finders)
		for _, s := range e.found {
			if len(s) == 1 {
				a.Names = append(a.Names, s[0])
			}
		}
		if e.disputed != nil {
			a.Lead += " The evidence on " + describe(e.disputed) + " is not firm."
		}
	case e.disputed != nil:
		a.Lead = "This run cannot say: the evidence on " + describe(e.disputed) + " is not firm."
	case e.counted != nil && e.untested == nil:
		a.Verdict, a.Lead = NoSign, "The data show no clear sign of it, which is not proof that there is none."
	case e.counted != nil:
		a.Lead = "This run cannot say, though what could be tested shows no clear sign of it."
	case e.signs != nil:
		a.Lead = fmt.Sprintf("This run cannot say: %s %s.", quoted(e.signs[0].Name), e.signs[0].fault)
	default:
		a.Lead = "This run cannot say: no converged model tests for it. Add one with endogenous variables and instruments, or with firm means of the frontier's variables in its inefficiency equation."
	}
	if e.counted != nil && e.untested != nil {
		a.Lead += " There is no reliable test of " + wording.List(e.untested) + "."
	}
	if slices.ContainsFunc(e.counted, func(s sign) bool { return s.tested[0] != FirmMeans }) {
		a.Lead += " This takes the instruments to be valid."
	}
	a.qualify(witnesses)
	return a
}

// size says what was found, and how far ignoring it moves the estimates.
func (e *evidence) size(finders []*fit) string {
	var most *consequence
	for _, f := range finders {
		if moved := f.consequence(e.converged); moved != nil && (most == nil || moved.sds > most.sds) {
			most = moved
		}
	}
	shown := "he data show " + describe(e.found) + "."
	switch {
	case most == nil:
		return "T" + shown + " How far that moves the estimates is not known: add the same model without the allowance for it."
	case most.sds < 1 && !(most.efficiency >= notableShift):
		return "Little, though t" + shown + " " + most.sentence
	}
	return "Yes: t" + shown + " " + most.sentence
}
