package analysis

import (
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
)

func TestABayesianModelsSpareInstrumentsAreTestedByItsTwin(t *testing.T) {
	for _, kind := range []string{"full", "pooled"} {
		study := must(prepare.Load(testkit.Root("testdata", "faults", "invalid-instrument.toml"), []string{"defaults.kind=" + kind}, []string{"valid", "both"}))
		for _, model := range study.Models {
			found := must((&Fit{Spec: model.Spec, Sample: model.Sample}).InstrumentFindings(t.Context(), 1))
			isRejected := len(found.Tests) == 1 && found.Tests[0].P < 1e-10 && len(found.Warnings) == 1 && found.Warnings[0].Code == SpareInstruments
			if hasSpare := model.Spec.Name == "both"; hasSpare && !isRejected || !hasSpare && len(found.Tests)+len(found.Warnings) > 0 {
				t.Errorf("%s, %s: %+v", kind, model.Spec.Name, found)
			}
		}
	}
}
