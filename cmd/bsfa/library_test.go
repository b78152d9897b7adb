package main

import (
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/internal/run/study"
	"github.com/bsfa-go/bsfa/posterior"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestTheLibraryGivesTheProgramsNumbers(t *testing.T) {
	for name, where := range map[string]string{"bench-mundlak": "firm <= 15", "bench-transient": "firm <= 8", "bench-full": "w1 > 1"} {
		t.Run(name, func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "run")
			command := exec.CommandContext(t.Context(), "bsfa", "run", testkit.Root("bench", "configs", name+".toml"), "--out", out,
				"--set", "data.where="+where, "--set", "chains.count=2", "--set", "chains.warmup=50", "--set", "chains.draws=61",
				"--set", "chains.thin=2", "--set", "chains.latent_thin=3", "--set", "chains.seed=7")
			if output, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != int(statusNotConverged) {
				t.Fatalf("%v, though so short a run cannot converge:\n%s", command.ProcessState, output)
			}
			stored := must(store.Open(out))(t).Models()[0]
			want := must(stored.Fit())(t)
			got := must(posterior.Sample(t.Context(), must(study.Rebuild(stored))(t),
				posterior.Settings{Chains: 2, Warmup: 50, Draws: 61, Thin: 2, LatentThin: 3, Seed: 7, Name: "m"}))(t)

			if !slices.Equal(slices.Concat(got.Draws[1]...), must(must(stored.Draws())(t).Column(1))(t)) {
				t.Error("the draws differ")
			}
			if diff := cmp.Diff(want.Estimates, got.Result.Estimates, cmpopts.EquateNaNs()); diff != "" {
				t.Errorf("the estimates differ:\n%s", diff)
			}
			if diff := cmp.Diff(want.Efficiency, got.Result.Efficiency); diff != "" {
				t.Errorf("the efficiencies differ:\n%s", diff)
			}
		})
	}
}
