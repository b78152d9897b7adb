package analysis

import (
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
)

func TestABayesianModelsSpareInstrumentsAreTestedByItsTwin(t *testing.T) {
	study := must(prepare.Load(testkit.Root("testdata", "faults", "invalid-instrument.toml"),
		[]string{"defaults.kind=full", "defaults.transform=half-normal"}, []string{"valid", "both"}))
	for _, model := range study.Models {
		test := must((&Fit{Spec: model.Spec, Sample: model.Sample}).TwinTest(t.Context(), 1))
		if hasSpare := model.Spec.Name == "both"; (test != nil) != hasSpare || hasSpare && !(test.P < 1e-10) {
			t.Errorf("%s: %+v", model.Spec.Name, test)
		}
	}
}
