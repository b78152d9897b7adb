package study

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/sampler"
)

var update = flag.Bool("update", false, "record the draws of a new sampler.Version")

// A resumed chain must go on as it would have, so other draws need another version.
func TestASeedsDrawsChangeOnlyWithTheSamplerVersion(t *testing.T) {
	testkit.SkipUnlessRoundingIsAsRecorded(t, vec.Kernels())
	got := []string{fmt.Sprint("version ", sampler.Version)}
	for _, c := range [][]string{
		{"mundlak"}, {"transient"}, {"full"},
		{"mundlak", "defaults.sampler=paper"}, {"mundlak", "defaults.transform=exponential"},
	} {
		study, err := prepare.Load(testkit.Root("configs", c[0]+".toml"), append([]string{"data.where=farm <= 40"}, c[1:]...), nil)
		check(t, err)
		fit, err := posterior.Sample(t.Context(), study.Models[0].Bayesian, posterior.Settings{Chains: 1, Warmup: 400, Draws: 20, Seed: 1})
		check(t, err)
		got = append(got, fmt.Sprintf("%s: %.8x", strings.Join(c, " "), sha256.Sum256(fmt.Append(nil, fit.Draws, fit.Permanent, fit.Transient))))
	}

	const path = "testdata/draws.txt"
	text, err := os.ReadFile(path)
	check(t, err)
	want := strings.Split(strings.TrimSpace(string(text)), "\n")
	switch {
	case got[0] == want[0] && slices.ContainsFunc(want, func(line string) bool { return !slices.Contains(got, line) }):
		t.Errorf("a seed gives other draws. If it should, raise sampler.Version, and run this test with -update.\ngot  %q\nwant %q", got, want)
	case *update:
		check(t, os.WriteFile(path, []byte(strings.Join(got, "\n")+"\n"), 0o666))
	case !slices.Equal(got, want):
		t.Errorf("%s lacks these draws; run this test with -update: %q", path, got)
	}
}
