package study

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/sampler"
)

func (b *bench) stored() *store.Model {
	b.t.Helper()
	folder, err := store.Open(b.options.Dir)
	check(b.t, err)
	return folder.Models()[0]
}

// column returns each chain's draws of the toy's slow parameter.
func (b *bench) column() [][]float64 {
	b.t.Helper()
	draws, err := b.stored().Draws()
	check(b.t, err)
	chains, err := draws.ByChain(1, nil)
	check(b.t, err)
	return chains
}

func TestANewerSamplerKeepsAFinishedModel(t *testing.T) {
	for _, chains := range []config.Chains{tiny, {Count: 2, Draws: 5000, TargetESS: 400}} {
		b := newBench(t, chains)
		b.finish()
		before := b.files()
		b.options.laterSampler = 2
		for _, when := range []string{"with run.json", "without it"} {
			if sweeps := b.finish(); sweeps != 0 {
				t.Errorf("%s: %d sweeps", when, sweeps)
			}
			b.expectLog("m: already fitted, and kept")
			b.expectFiles(before, when)
			check(t, os.Remove(b.path("run.json")))
		}
	}
}

func TestANewerSamplerGoesOnFromTheLastDraw(t *testing.T) {
	older := func() *bench {
		b := newBench(t, config.Chains{Count: 2, Warmup: 10, Draws: 40, Thin: 3})
		b.finish()
		b.options.laterSampler, b.chains().Draws = 1, 100
		return b
	}
	b := older()
	before := b.column()
	if sweeps, want := b.finish(), 2*(10+60*3); sweeps != want {
		t.Errorf("%d sweeps, and a new warm-up with 60 draws is %d", sweeps, want)
	}
	b.expectLog("chain 2 has 40 draws from version")
	var restarts []store.Restart
	for c, after := range b.column() {
		from, _ := b.toy.restartedAt.Load(c + 1)
		if len(after) != 100 || !slices.Equal(after[:40], before[c]) || from.([]float64)[1] != before[c][39] {
			t.Errorf("chain %d has %d draws, and went on from %v after %v", c+1, len(after), from, before[c][39])
		}
		// The toy forgets its start, so a stream used twice would give much the same draws again.
		if gap := after[79] - before[c][39]; gap*gap < 1e-12 {
			t.Errorf("chain %d repeats its random numbers", c+1)
		}
		restarts = append(restarts, store.Restart{Chain: c + 1, AfterDraw: 40, From: sampler.Version, To: sampler.Version + 1, Warmup: 10})
	}
	fit, err := b.stored().Fit()
	check(t, err)
	notes := strings.Join(fit.Notes, " ")
	if got := b.stored().Restarts; !slices.Equal(got, restarts) || !strings.Contains(notes, "over all 200 draws") || !strings.Contains(notes, "new warm-up") {
		t.Errorf("restarts %+v, notes %q", got, notes)
	}

	// The first stop is inside the new warm-up.
	stopped := older()
	stopped.stopAfter(4)
	stopped.stopAfter(100)
	stopped.finish()
	stopped.expectFiles(b.files(), "stopped twice after the restart")
}

func TestANewerSamplerResumesAStoppedChain(t *testing.T) {
	// The chain is stopped in warm-up, and between two draws.
	for stop, kept := range map[int]int{5: 0, 10 + 7*3 + 2: 7} {
		b := newBench(t, config.Chains{Count: 1, Warmup: 10, Draws: 40, Thin: 3})
		b.stopAfter(stop)
		b.options.laterSampler = 1
		if sweeps := b.finish(); sweeps != 10+(40-kept)*3 || len(b.column()[0]) != 40 || b.stored().Restarts[0].AfterDraw != kept {
			t.Errorf("stopped at %d: %d more sweeps, restarts %+v", stop, sweeps, b.stored().Restarts)
		}
	}
}

func TestANewerSamplerStillRefusesAnotherModel(t *testing.T) {
	b := newBench(t, tiny)
	b.finish()
	b.options.laterSampler, b.chains().Seed = 1, 2
	b.expectRefusal("fitted here:\n  chains.seed was 1 and is now 2\nNothing was changed")

	b.options.Fresh = true
	b.finish()
	b.options.Fresh, b.options.laterSampler = false, 0
	b.expectRefusal("sampler version was")
}

func TestAFinishedModelsDrawsAreAllThereOrDamaged(t *testing.T) {
	b := newBench(t, tiny)
	b.finish()
	path := b.path("m", "checkpoints", "chain-002.bin")
	stale, err := os.ReadFile(path)
	check(t, err)
	b.chains().Draws *= 2
	b.finish()
	expectDamage := func(says string) {
		if _, err := b.stored().Draws(); !store.IsDamage(err) || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	check(t, os.WriteFile(path, stale, 0o666))
	expectDamage("chain-002.bin is damaged")
	check(t, os.Remove(path))
	expectDamage("chain-002.bin is missing")
}
