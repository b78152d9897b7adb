package study

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

var tiny = config.Chains{Count: 2, Warmup: 10, Draws: 40}

func (b *bench) expectRefusal(text string) {
	b.t.Helper()
	if _, err := b.try(b.t.Context()); !problem.IsInput(err) || !strings.Contains(err.Error(), text) {
		b.t.Errorf("got %v, want a refusal with %q", err, text)
	}
}

func TestAChangeIsNamedAndOverwritesNothing(t *testing.T) {
	for says, change := range map[string]func(b *bench){
		"chains.seed was 1 and is now 2":         func(b *bench) { b.chains().Seed = 2 },
		"chains.warmup was 10 and is now 11":     func(b *bench) { b.chains().Warmup++ },
		"chains.thin was 1 and is now 2":         func(b *bench) { b.chains().Thin++ },
		"chains.latent_thin was 0 and is now 5":  func(b *bench) { b.chains().LatentThin = 5 },
		`frontier was "y~1" and is now "y~x"`:    func(b *bench) { b.study.Models[1].Spec.Frontier = "y ~ x" },
		`transform was not set and is now "log"`: func(b *bench) { b.study.Models[0].Spec.Transform = "log" },
		"is not the file that was fitted":        func(b *bench) { b.toy.sample.Outcome.Values[2] += 1e-15; b.study.DataHash = "other" },
		"the same file is read differently":      func(b *bench) { b.toy.sample.FirmIDs[0] = "7" },
		`kind was "toy" and is now "toy-ml"`: func(b *bench) {
			first, second := b.study.Models[0], b.study.Models[1]
			first.Spec.Kind, first.Bayesian, first.Estimator = second.Spec.Kind, nil, second.Estimator
		},
	} {
		b := newBench(t, tiny)
		b.finish()
		before := b.files()
		change(b)
		b.expectRefusal(says)
		b.expectFiles(before, says)

		b.options.Fresh = true
		b.finish()
		direct := newBench(t, tiny)
		change(direct)
		direct.finish()
		b.expectFiles(direct.files(), says+", afresh")
	}
}

func TestAModelsFileCountsByItsContentsAndNotItsPath(t *testing.T) {
	b := newBench(t, tiny)
	model := b.study.Models[1]
	use := func(name, contents string) {
		model.Spec.Neighbours = &config.Neighbours{File: filepath.Join(t.TempDir(), name)}
		check(t, os.WriteFile(model.Spec.Neighbours.File, []byte(contents), 0o666))
	}
	use("w.csv", "a,b")
	b.finish()
	use("moved & here.csv", "a,b")
	b.study.Config.Path, b.study.Config.Data.File, model.Spec.Frontier = "moved.toml", "moved.csv", "y  ~  1"
	if sweeps := b.finish(); sweeps != 0 || b.estimator.fits != 1 {
		t.Errorf("moving files cost %d sweeps and %d fits", sweeps, b.estimator.fits)
	}
	use("w.csv", "a,c")
	b.expectRefusal("the contents of neighbours.file changed")
}

func TestModelsAreAddedAndKeptInTheConfigsOrder(t *testing.T) {
	b := newBench(t, tiny)
	all := b.study.Models
	b.study.Models = all[1:]
	b.finish()
	b.study.Models = all[:1]
	b.finish()
	b.study.Models = all
	if sweeps := b.finish(); sweeps != 0 || b.estimator.fits != 1 {
		t.Errorf("%d more sweeps and %d fits", sweeps, b.estimator.fits)
	}
	b.expectFiles(unbroken(t, tiny), "model by model")

	b.study.Models, b.study.Config.Models, b.options.Fresh = all[1:], b.study.Config.Models[1:], true
	b.finish()
	b.expectLog("m: not in the config, and kept")
	check(t, os.RemoveAll(b.path("m")))
	folder, err := store.Open(b.options.Dir)
	if check(t, err); len(folder.Models()) != 1 {
		t.Error("a deleted model is still listed")
	}
}

func TestAUsersOwnFilesAreSafe(t *testing.T) {
	b := newBench(t, tiny)
	check(t, os.MkdirAll(b.path("m", "draws"), 0o777))
	mine := []string{b.path("m", "mine.csv"), b.path("m", "draws", "notes.txt")}
	for _, path := range mine {
		check(t, os.WriteFile(path, []byte("mine"), 0o666))
	}
	b.expectRefusal("holds files that are not from this config's model m")
	b.options.Fresh = true
	b.finish()
	b.finish()
	for _, path := range mine {
		if data, err := os.ReadFile(path); err != nil || string(data) != "mine" {
			t.Errorf("%s: %q, %v", path, data, err)
		}
	}
}

func TestTwoProcessesCannotWriteOneChain(t *testing.T) {
	for _, fresh := range []bool{false, true} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			first, second := newBench(t, tiny), newBench(t, tiny)
			first.options.Chains, second.options.Dir, second.options.Fresh = []int{2}, first.options.Dir, fresh
			first.toy.onSweep = func(sweeps int64) {
				if sweeps != 1 {
					return
				}
				second.expectRefusal("another process is writing chain 2 of model m")
				if folder, err := store.Open(first.options.Dir); err != nil || !folder.Models()[0].Running() {
					t.Error("the model is not seen to be running", err)
				}
				second.options.Chains, second.options.Fresh = []int{1}, false
				if _, err := second.try(t.Context()); err != nil {
					t.Error("another chain is refused:", err)
				}
			}
			_, err := first.try(t.Context())
			check(t, err)
			first.expectFiles(unbroken(t, tiny), "two processes")
		})
	}
}

func TestImpossibleOptionsWriteNothing(t *testing.T) {
	for says, change := range map[string]func(b *bench){
		"the chains are 1 to 2":       func(b *bench) { b.options.Chains = []int{3} },
		"--chain 0":                   func(b *bench) { b.options.Chains = []int{0} },
		"discard the others' work":    func(b *bench) { b.options.Chains, b.options.Fresh = []int{1}, true },
		"which extends the run":       func(b *bench) { b.options.Chains, b.chains().TargetESS = []int{1}, 1000 },
		"chains.draws can be at most": func(b *bench) { b.chains().Draws = 1 << 31 },
	} {
		b := newBench(t, tiny)
		change(b)
		b.expectRefusal(says)
		if _, err := os.Stat(b.options.Dir); err == nil {
			t.Errorf("%s: the folder was made", says)
		}
	}
}

func TestAReadOnlyFolderNamesTheFix(t *testing.T) {
	b := newBench(t, tiny)
	b.options.Disk.Fault = func(string, string) error { return os.ErrPermission }
	if _, err := b.try(t.Context()); err == nil || !strings.Contains(err.Error(), "a folder that you can write to with --out") {
		t.Errorf("the run ended with %v", err)
	}
}
