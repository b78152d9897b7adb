package compare

import (
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// Level is that of the tests from which conclusions are drawn.
const Level = 0.05

// Warned reports whether the fit has a warning of that code.
func (e Entry) Warned(code string) bool {
	return slices.ContainsFunc(e.Result.Warnings, func(w models.Warning) bool { return w.Code == code })
}

// Test returns the fit's test of that name, if it has one with a p-value.
func (e Entry) Test(name string) (models.Test, bool) {
	for _, test := range e.Result.Tests {
		if test.Name == name && test.P >= 0 {
			return test, true
		}
	}
	return models.Test{}, false
}

// InstrumentsRejected reports whether the fit's spare instruments fail their test.
// It reads the test as well as the warning, which an older folder lacks.
func (e Entry) InstrumentsRejected() bool {
	test, made := e.Test(analysis.SpareInstruments)
	return e.Warned(analysis.SpareInstruments) || made && test.P < Level
}

// TestInstruments adds the test of a Bayesian model's spare instruments, which an older folder lacks.
func (e *Entry) TestInstruments(ctx context.Context, threads int) error {
	if _, made := e.Test(analysis.SpareInstruments); made || !e.Bayesian {
		return nil
	}
	found, err := e.Analysis.InstrumentFindings(ctx, threads)
	e.Result.Tests = append(e.Result.Tests, found.Tests...)
	return err
}

// Instruments names the terms that only the reduced forms have.
func (e Entry) Instruments() []string {
	return terms.Instruments(e.Sample).Names()
}
