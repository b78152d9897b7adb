package analysis

import (
	"cmp"
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
)

// SpareInstruments names the test of whether the instruments agree with one another, and its warning.
const SpareInstruments = "spare_instruments"

// InstrumentFindings gives a Bayesian model the test of its spare instruments and any
// warning of it, from a fit by maximum likelihood. There are none without a spare instrument.
func (f *Fit) InstrumentFindings(ctx context.Context, threads int) (found models.Findings, err error) {
	instruments := terms.Instruments(f.Sample)
	if len(instruments) <= len(f.Sample.Endogenous) {
		return found, nil
	}
	kind, _ := kinds.Find(f.Spec.Kind)
	tester, _ := kinds.Find(cmp.Or(kind.Tester, kind.Twin))
	spec := f.Spec
	spec.Restrictions = nil
	var result *models.Result
	estimator, err := tester.Estimator(spec, f.Sample)
	if err == nil {
		result, err = estimator.Fit(ctx, threads)
	}
	if err != nil && !problem.IsInput(err) {
		return found, err
	}
	if err == nil {
		found.Tests = slices.DeleteFunc(result.Tests, func(test models.Test) bool { return test.Name != SpareInstruments })
		found.Warnings = slices.DeleteFunc(result.Warnings, func(w models.Warning) bool { return w.Code != SpareInstruments })
	}
	if len(found.Tests) == 0 {
		found.Notes = append(found.Notes, "The spare instruments are not tested, since "+tester.Name+" found no maximum at which to test them.")
		return found, nil
	}
	found.Tests[0].Null += ", by " + tester.Name
	return found, nil
}
