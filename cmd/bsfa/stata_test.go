package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

// The figures are those that Badunenko prints for xtsf1g and xtsf2g. A log likelihood is
// held to his last digit: storing these data as Stata's floats moves it by that much.
func TestPublishedStataResults(t *testing.T) {
	dir := t.TempDir()
	startProcess(t, "run", filepath.Join("testdata", "stata.toml"), "--out", dir, "--set", "data.file="+testkit.Shared(t, "data", "banks.csv")).expect(t, statusDone)
	for model, want := range map[string]float64{"half": 1430.2788, "truncated": 1496.4652, "decay": 1435.2562} {
		var fit struct{ Loglik float64 }
		text, err := os.ReadFile(filepath.Join(dir, model, "fit.json"))
		if err != nil || json.Unmarshal(text, &fit) != nil || math.Abs(fit.Loglik-want) > 1e-4 {
			t.Errorf("%s: log likelihood %.6f, want %.4f (%v)", model, fit.Loglik, want, err)
		}
	}
	estimates, err := os.ReadFile(filepath.Join(dir, "half", "estimates.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]struct{ estimate, se float64 }{"beta[lny1]": {0.3965867, 0.1421524}, "beta[lny2]": {-0.6190153, 0.3989393}} {
		var estimate, se float64
		_, row, _ := strings.Cut(string(estimates), "\n"+name+",")
		if _, err := fmt.Sscanf(row, "%g,%g", &estimate, &se); err != nil || max(math.Abs(estimate-want.estimate), math.Abs(se-want.se)) > 1e-5 {
			t.Errorf("%s: got %g (%g), want %v (%v)", name, estimate, se, want, err)
		}
	}
}
