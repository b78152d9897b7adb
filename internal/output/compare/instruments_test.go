package compare

import (
	"testing"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// An ML fit lacks the test if it did not converge, or if its folder is older than the test.
func TestOnlyABayesianFitIsGivenAMissingTestOfItsInstruments(t *testing.T) {
	for kind, want := range map[string]int{"pooled": 1, "ml-pooled": 0, "ml-full": 0, "gmm": 0} {
		study, err := prepare.Load(testkit.Root("testdata", "faults", "invalid-instrument.toml"), []string{"defaults.kind=" + kind}, []string{"both"})
		if err != nil {
			t.Fatal(err)
		}
		model := study.Models[0]
		entry := Entry{
			Model:    report.Model{Bayesian: model.Bayesian != nil, Result: &models.Result{}},
			Analysis: &analysis.Fit{Spec: model.Spec, Sample: model.Sample},
		}
		if err := entry.TestInstruments(t.Context(), 1); err != nil || len(entry.Result.Tests) != want {
			t.Errorf("%s: got the tests %v and the error %v", kind, entry.Result.Tests, err)
		}
	}
}
