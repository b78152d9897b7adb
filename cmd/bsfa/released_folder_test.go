package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/sampler"
)

// Users keep their folders, so every release must open one of each format. The first
// release wrote these, which are never written again:
//
//	cd cmd/bsfa/testdata
//	bsfa run small/small.toml --out format-1
//	bsfa simulate small/simulation.toml --out simulation-1
//
// The chains are too short to converge, which keeps the folders small.

// A folder is where a test runs the program.
type folder struct {
	t   *testing.T
	dir string
}

func copyOfFixture(t *testing.T, name string) folder {
	f := folder{t, t.TempDir()}
	f.check(os.CopyFS(f.dir, os.DirFS(filepath.Join("testdata", name))))
	return f
}

func (f folder) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// bsfa gives the folder as the last argument.
func (f folder) bsfa(want exitStatus, args ...string) string {
	f.t.Helper()
	cmd := exec.Command("bsfa", append(args, f.dir)...)
	out, _ := cmd.CombinedOutput()
	if got := exitStatus(cmd.ProcessState.ExitCode()); got != want {
		f.t.Fatalf("%s ended with %v, want %v:\n%s", args, got, want, out)
	}
	return string(out)
}

func (f folder) read(path string) string {
	f.t.Helper()
	text, err := os.ReadFile(filepath.Join(f.dir, path))
	f.check(err)
	return string(text)
}

func (f folder) expect(text string, parts ...string) {
	f.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			f.t.Errorf("%q is not in:\n%.3000s", part, text)
		}
	}
}

// slopes returns each model's beta[x], as tables print it.
func (f folder) slopes() (printed []string) {
	for _, model := range []string{"bayes", "ml"} {
		_, line, _ := strings.Cut(f.read(model+"/estimates.csv"), "\nbeta[x],")
		estimate, err := strconv.ParseFloat(strings.Split(line, ",")[0], 64)
		f.check(err)
		printed = append(printed, fmt.Sprintf("%.3f", estimate))
	}
	return printed
}

// draws returns each chain's draws of beta[x].
func (f folder) draws() [][]float64 {
	opened, err := store.Open(f.dir)
	f.check(err)
	draws, err := opened.Models()[0].Draws()
	f.check(err)
	chains, err := draws.ByChain(1, nil)
	f.check(err)
	return chains
}

func TestAFolderOfFormat1Opens(t *testing.T) {
	f := copyOfFixture(t, "format-1")
	slopes := f.slopes()
	f.expect(f.bsfa(statusNotConverged, "summary"), slopes...)
	f.expect(f.bsfa(statusNotConverged, "compare"), slopes...)
	f.bsfa(statusNotConverged, "report")
	f.expect(f.read("report.html"), slopes...)

	// Without fit.json the figures must come from the draws and the checkpoints.
	f.check(os.Remove(filepath.Join(f.dir, "bayes", "fit.json")))
	f.expect(f.bsfa(statusNotConverged, "summary"), slopes...)

	newer := strings.Replace(f.read("run.json"), `"format_version": 1`, `"format_version": 99`, 1)
	f.check(os.WriteFile(filepath.Join(f.dir, "run.json"), []byte(newer), 0o666))
	for _, command := range [][]string{{"summary"}, {"compare"}, {"report"}, {"run", "testdata/small/small.toml", "--fresh", "--out"}} {
		f.expect(f.bsfa(statusBadInput, command...), "install a newer bsfa")
	}
}

func TestAFolderOfFormat1IsKeptAndExtended(t *testing.T) {
	// The fingerprint holds default priors, which are computed from the data.
	testkit.SkipUnlessRoundingIsAsRecorded(t, vec.Kernels())
	f := copyOfFixture(t, "format-1")
	slopes, before := f.slopes(), f.draws()
	f.expect(f.bsfa(statusNotConverged, "run", "testdata/small/small.toml", "--out"),
		slopes[0], slopes[1], "bayes: already fitted, and kept", "ml: already fitted, and kept")

	longer := []string{"run", "testdata/small/small.toml", "--set", "chains.draws=150", "--out"}
	out := f.bsfa(statusNotConverged, longer...)
	f.expect(out, "going on from 85%")
	if strings.Contains(out, "computed again") {
		t.Errorf("the checkpoints were not used:\n%s", out)
	}
	for c, after := range f.draws() {
		if len(after) != 150 || !slices.Equal(after[:100], before[c]) {
			t.Errorf("chain %d has %d draws, or lost its first", c+1, len(after))
		}
	}
	if sampler.Version > 1 {
		f.expect(out, "chain 2 has 100 draws from version 1 of the sampler")
		f.expect(f.read("run.json"), `"after_draw": 100`)
		return
	}
	unbroken := folder{t, t.TempDir()}
	unbroken.bsfa(statusNotConverged, longer...)
	for _, file := range []string{"bayes/estimates.csv", "bayes/efficiency.csv"} {
		if f.read(file) != unbroken.read(file) {
			t.Errorf("%s is not that of an unbroken run", file)
		}
	}
}

func TestCompareDoesNotScoreAModelThatLostACheckpoint(t *testing.T) {
	f := copyOfFixture(t, "format-1")
	f.check(os.Remove(filepath.Join(f.dir, "bayes", "checkpoints", "chain-002.bin")))
	f.expect(f.bsfa(statusFailed, "compare"), "bayes: no LOO score", "chain-002.bin is missing")
}

func TestASimulationOfTheFirstReleaseIsKeptAndExtended(t *testing.T) {
	f := copyOfFixture(t, "simulation-1")
	const estimates = "replications/estimates.csv"
	before := strings.Split(f.read(estimates), "\n")
	// --summarise makes no fit, so its figures are the saved ones.
	for _, option := range []string{"--summarise", "--set=simulation.replications=3"} {
		f.check(os.Remove(filepath.Join(f.dir, estimates)))
		f.bsfa(statusNotConverged, "simulate", "testdata/small/simulation.toml", option, "--out")
		f.expect(f.read(estimates), before...)
	}
}
