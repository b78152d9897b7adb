package page

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
)

// A doubt is a warning that keeps a finding from being stated as sound.
type doubt struct{ code, reason string }

// dataDoubts touch all that a fit says, and levelDoubts its efficiencies.
var (
	dataDoubts = []doubt{
		{"outliers", "has outlying rows"},
		{"missing_code", "may read a code for missing values as data"},
		{"outcome_units", "may have an outcome that is not in logs"},
		{"decay_as_trend", "may take a trend for a change in efficiency"},
		{"implausible_efficiency", "has an implausible level of efficiency"},
		{"small_class", "has a class that rests on few rows"},
		{"rare_maximum", "may not be at its highest maximum"},
		{"discrete_endogenous", "has a discrete endogenous variable"},
	}
	levelDoubts = []doubt{
		{"wrong_skew", "has residuals skewed the wrong way"},
		{"prior_bound", "is held by a prior's bound"},
		{"level_from_prior", "takes its level of efficiency in good part from a prior"},
		{"loose_level", "leaves its level of efficiency wide open"},
		{"split_unclear", "cannot tell permanent inefficiency from firm effects"},
		{"random_slope", "knows its level only by the curvature of inefficiency in its terms"},
		{"functional_form", "knows its level by functional form alone"},
	}
)

// doubts gives the reasons, each worded to follow the model's name.
func (f *fit) doubts(among []doubt) (reasons []string) {
	for _, d := range among {
		if f.Warned(d.code) {
			reasons = append(reasons, d.reason)
		}
	}
	return reasons
}

// preferClean leaves out the fits with dataDoubts, unless all have some.
func preferClean(fits []*fit) []*fit {
	if clean := keep(fits, func(f *fit) bool { return f.doubts(dataDoubts) == nil }); clean != nil {
		return clean
	}
	return fits
}

// qualify withdraws the verdict of an answer that rests on fits with dataDoubts.
func (a *answer) qualify(fits []*fit) {
	if i := slices.IndexFunc(fits, func(f *fit) bool { return f.doubts(dataDoubts) != nil }); i >= 0 {
		a.withdraw(quoted(fits[i].Name) + " " + wording.List(fits[i].doubts(dataDoubts)))
	}
}

func (a *answer) withdraw(reason string) {
	a.Verdict, a.Lead = CannotTell, "In doubt, since "+reason+". As it stands: "+a.Lead
}

// instrumentFault says why the fit's instruments cannot be relied on, worded to
// follow its name, or is empty. A rejection does not say which instrument is at
// fault, so it falls on each fit that shares one and has no test of its own.
func (f *fit) instrumentFault(converged []*fit) string {
	test, tested := f.Test(analysis.SpareInstruments)
	switch {
	case f.InstrumentsRejected():
		return fmt.Sprintf("fails the test of its spare instruments (p %s), so one of %s is invalid or the frontier is misspecified",
			equals(test.P), wording.List(f.Instruments()))
	case f.Warned("weak_instruments"):
		return "has weak instruments"
	case tested:
		return ""
	}
	for _, other := range converged {
		shared := slices.DeleteFunc(f.Instruments(), func(name string) bool { return !slices.Contains(other.Instruments(), name) })
		// A fit that takes an endogenous variable for exogenous fails the test with valid instruments too.
		if other.InstrumentsRejected() && len(shared) > 0 && !f.widens(other) {
			return fmt.Sprintf("relies on %s, from a set that fails its test in %s, and the data cannot say which of the set is at fault",
				wording.List(shared), quoted(other.Name))
		}
	}
	return ""
}

// widens reports whether f has every endogenous variable of other's, and more.
func (f *fit) widens(other *fit) bool {
	return len(f.Sample.Endogenous) > len(other.Sample.Endogenous) &&
		!slices.ContainsFunc(other.Sample.Endogenous.Names(), func(variable string) bool { return !f.allowsFor(variable) })
}

// keep returns the fits that pass, or nil.
func keep(fits []*fit, passes func(*fit) bool) (kept []*fit) {
	for _, f := range fits {
		if passes(f) {
			kept = append(kept, f)
		}
	}
	return kept
}

func namesOf(fits []*fit) (names []string) {
	for _, f := range fits {
		names = append(names, f.Name)
	}
	return names
}

func listed(fits []*fit) string {
	return wording.List(lists.Map(namesOf(fits), quoted))
}
