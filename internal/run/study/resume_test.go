package study

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

var small = config.Chains{Count: 2, Warmup: 50, Draws: 700, Thin: 2}

func totalSweeps(c config.Chains) int { return c.Count * (c.Warmup + c.Draws*max(c.Thin, 1)) }

func TestStopsLoseNoWorkAndLeaveNoTrace(t *testing.T) {
	want := unbroken(t, small)
	one := small
	one.Count = 1
	// In warm-up, at its end, between thinned draws, and at the end of a part.
	b := newBench(t, one)
	sweeps := 0
	for _, more := range []int{1, 20, 29, 1, 599, 7} {
		sweeps += b.stopAfter(more)
	}
	b.chains().Count = 2
	if sweeps += b.finish(); sweeps != totalSweeps(small) {
		t.Errorf("%d sweeps in all, want %d", sweeps, totalSweeps(small))
	}
	b.expectFiles(want, "after six stops")
}

func TestThreadsAndCheckpointsChangeNoFile(t *testing.T) {
	want := unbroken(t, small)
	for _, threads := range []int{1, 8} {
		b := newBench(t, small)
		b.options.Threads, b.options.CheckpointEvery = threads, time.Nanosecond
		b.toy.onSweep = func(sweeps int64) {
			if sweeps%400 == 0 {
				time.Sleep(time.Millisecond)
			}
		}
		b.finish()
		b.expectFiles(want, "with other threads")
	}
}

func TestAFinishedRunIsKept(t *testing.T) {
	b := newBench(t, small)
	b.finish()
	b.options.Disk.Fault = func(operation, path string) error {
		if operation != "lock" && operation != "mkdir" {
			t.Errorf("%s of %s", operation, path)
		}
		return nil
	}
	if sweeps := b.finish(); sweeps != 0 || b.estimator.fits != 1 {
		t.Errorf("%d more sweeps and %d fits", sweeps, b.estimator.fits)
	}
}

func TestAnExtendedRunEqualsALongOne(t *testing.T) {
	long := config.Chains{Count: 3, Warmup: 50, Draws: 2500}
	want := unbroken(t, long)
	if _, thinned := want["m/latent/chain-001-thin-4-00001.parquet"]; !thinned {
		t.Fatal("the long run should thin its latents")
	}
	b := newBench(t, config.Chains{Count: 2, Warmup: 50, Draws: 333})
	sweeps := b.finish()
	b.chains().Draws = 1301
	sweeps += b.stopAfter(5)
	if _, err := os.Stat(b.path("m", "estimates.csv")); err == nil {
		t.Error("the results of the shorter run stand beside newer draws")
	}
	sweeps += b.finish()
	*b.chains() = config.Chains{Count: 3, Warmup: 50, Draws: 2500, Thin: 1, Seed: 1}
	if sweeps += b.finish(); sweeps != totalSweeps(long) {
		t.Errorf("%d sweeps in all, want %d", sweeps, totalSweeps(long))
	}
	b.expectFiles(want, "extended twice")

	b.chains().Count, b.chains().Draws = 1, 100
	b.finish()
	b.expectLog("all is kept: 3 chains of 2,500 draws")
	b.expectFiles(want, "asked for less")
}

func TestMaxTimeAlwaysMakesHeadway(t *testing.T) {
	chains := config.Chains{Count: 2, Warmup: 2, Draws: 6}
	b := newBench(t, chains)
	b.chains().MaxTime = time.Nanosecond
	runs := 0
	for stopped := true; stopped; runs++ {
		outcomes, err := b.try(t.Context())
		check(t, err)
		stopped = slices.ContainsFunc(outcomes, func(o Outcome) bool { return errors.Is(o.Err, ErrStopped) })
		if runs > 10 || runs == 0 && !strings.Contains(outcomes[0].Err.Error(), "max_time") {
			t.Fatalf("run %d: %+v", runs, outcomes)
		}
	}
	b.expectFiles(unbroken(t, chains), "after max_time")
}

func TestTargetESSStopsAtTheSameCheckAfterAnyStop(t *testing.T) {
	chains := config.Chains{Count: 2, Warmup: 50, Draws: 100_000, TargetESS: 600}
	b := newBench(t, chains)
	outcomes, err := b.try(t.Context())
	check(t, errors.Join(err, outcomes[0].Err))
	fit := outcomes[0].Fit
	if slow := fit.Estimates[1]; !fit.Converged || leastESS(slow) < 600 || fit.Draws != nextCheck(fit.Draws) || fit.Draws > 5600 {
		t.Fatalf("stopped at %d draws with %+v", fit.Draws, slow)
	}
	want := b.files()

	// The check before must have failed, and a fixed run of that length must have the same draws.
	before := 250
	for nextCheck(before+1) < fit.Draws {
		before = nextCheck(before + 1)
	}
	fixed := newBench(t, config.Chains{Count: 2, Warmup: 50, Draws: before})
	outcomes, err = fixed.try(t.Context())
	if check(t, err); outcomes[0].Fit.Converged && leastESS(outcomes[0].Fit.Estimates[1]) >= 600 {
		t.Errorf("the target was already met at %d draws", before)
	}
	fixed.chains().Draws = fit.Draws
	fixed.finish()
	for path, data := range fixed.files() {
		if !strings.HasSuffix(path, ".json") && data != want[path] {
			t.Errorf("%s differs from a fixed run's", path)
		}
	}

	broken := newBench(t, chains)
	for _, more := range []int{30, 570, 201, 1500} {
		broken.stopAfter(more)
	}
	broken.finish()
	broken.expectFiles(want, "after four stops")
	if sweeps := broken.finish(); sweeps != 0 {
		t.Errorf("a run that met its target made %d more sweeps", sweeps)
	}
}

func TestAMissedTargetIsWarnedOf(t *testing.T) {
	outcomes, err := newBench(t, config.Chains{Count: 2, Warmup: 50, Draws: 600, TargetESS: 5000}).try(t.Context())
	check(t, errors.Join(err, outcomes[0].Err))
	fit := outcomes[0].Fit
	if fit.Draws != 600 || !slices.ContainsFunc(fit.Warnings, func(w models.Warning) bool { return w.Code == "target_ess_missed" }) {
		t.Errorf("%d draws, and warnings %v", fit.Draws, fit.Warnings)
	}
}

func TestSeparateProcessesGiveTheSameFolder(t *testing.T) {
	b := newBench(t, small)
	b.options.Chains = []int{2}
	outcomes, err := b.try(t.Context())
	if check(t, err); !errors.Is(outcomes[0].Err, ErrElsewhere) || !errors.Is(outcomes[1].Err, ErrElsewhere) {
		t.Fatalf("%+v", outcomes)
	}
	b.options.Chains = []int{1, 1}
	b.finish()
	b.expectFiles(unbroken(t, small), "chain by chain")
}

func TestUnfinishedChainsAreSummarisedButNeverConverged(t *testing.T) {
	b := newBench(t, config.Chains{Count: 1, Warmup: 50, Draws: 50_000})
	summary := func() (*store.Fit, error) {
		folder, err := store.Open(b.options.Dir)
		check(t, err)
		return resultSoFar(t.Context(), folder.Models()[0], b.toy)
	}
	b.stopAfter(50)
	if _, err := summary(); !errors.Is(err, store.ErrUnfinished) {
		t.Fatalf("after warm-up: %v", err)
	}
	// Parts written since the checkpoint have replaced the one that it lists.
	b.stopAfter(8050)
	b.toy.onSweep = func(sweeps int64) {
		if sweeps != 1000 {
			return
		}
		fit, err := summary()
		if err != nil || fit.Draws != 8050 || fit.Converged || !Provisional(fit) || len(fit.Warnings) != 2 {
			t.Errorf("while running: %+v, %v", fit, err)
		}
		panic("enough")
	}
	b.options.CheckpointEvery = time.Hour
	outcomes, _ := b.try(t.Context())
	if !strings.Contains(outcomes[0].Err.Error(), "enough") {
		t.Error(outcomes[0].Err)
	}
}

func TestOneModelsFailureDoesNotStopTheOthers(t *testing.T) {
	b := newBench(t, small)
	b.toy.onSweep = func(sweeps int64) {
		if sweeps == 1000 {
			panic("a bug in a sweep")
		}
	}
	outcomes, err := b.try(t.Context())
	check(t, err)
	if failed := outcomes[0].Err; failed == nil || errors.Is(failed, ErrStopped) || !strings.Contains(failed.Error(), "a bug in a sweep") {
		t.Errorf("the first model ended with %v", failed)
	}
	if failure := outcomes[0].Model.Failure(); failure != "internal error: a bug in a sweep" {
		t.Errorf("the folder gives the failure as %q", failure)
	}
	check(t, outcomes[1].Err)
	if warnings := outcomes[1].Fit.Warnings; len(warnings) != 2 || warnings[1].Code != "weak" {
		t.Errorf("the checks should be added once each: %v", warnings)
	}
	b.stopAfter(10)
	if failure := outcomes[0].Model.Failure(); failure != "" {
		t.Errorf("a stop passes for the failure %q", failure)
	}
	b.finish()
	b.expectFiles(unbroken(t, small), "after a panic")
}

func TestTheDrawPathAllocatesNothing(t *testing.T) {
	allocations := func(draws int) float64 {
		return testing.AllocsPerRun(1, func() {
			b := newBench(t, config.Chains{Count: 1, Draws: draws, LatentThin: 1000})
			b.options.PartNumbers = 0
			b.stopAfter(draws - 1)
		})
	}
	if few, many := allocations(2000), allocations(100_000); many > few+300 {
		t.Errorf("%.0f allocations for 2,000 draws, and %.0f for 100,000", few, many)
	}
}

func TestFootprintIsNearTheFoldersSize(t *testing.T) {
	b := newBench(t, config.Chains{Count: 2, Draws: 20_000})
	b.options.PartNumbers = 0
	b.finish()
	size := 0
	for path, data := range b.files() {
		if strings.HasPrefix(path, "m/") {
			size += len(data)
		}
	}
	footprint, err := FootprintOf(b.study.Models[0], *b.chains())
	if ratio := float64(footprint.Bytes) / float64(size); err != nil || ratio < 0.9 || ratio > 1.1 || footprint.LatentThin != 16 {
		t.Errorf("estimated %+v (%v) for %d bytes", footprint, err, size)
	}
}
