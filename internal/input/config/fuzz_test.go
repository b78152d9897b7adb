package config

import (
	"encoding/json"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// FuzzConfig demands that any text is a Study that run.json can hold, or a fault in the input.
func FuzzConfig(f *testing.F) {
	f.Add(everything, "models.inherits.priors.gamma.variance=[9, 1]")
	f.Add("models.m = { kind = 'full', frontier = 'y ~ x' }", "chains.max_time=1.5d")
	f.Fuzz(func(t *testing.T, text, override string) {
		study, err := parse("s.toml", text, []string{override}, schemas)
		if err == nil {
			_, err = json.Marshal(study)
		}
		if err != nil && !problem.IsInput(err) {
			t.Error(err)
		}
	})
}
