package study

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// A life is the runs that between them use every operation of the store: a stop
// in warm-up, one within a part, an end, an extension that thins the latents,
// and a fresh start with another seed. One chain keeps the operations in order.
var life = []struct {
	draws, stopAfter int
	fresh            bool
}{{300, 5, false}, {300, 130, false}, {300, 0, false}, {2600, 0, false}, {100, 0, true}}

func newLifeBench(t *testing.T) *bench {
	b := newBench(t, config.Chains{Count: 1, Warmup: 10})
	b.options.PartNumbers, b.options.CheckpointEvery = 4500, time.Hour
	return b
}

func (b *bench) enter(step int) {
	b.chains().Draws, b.options.Fresh = life[step].draws, life[step].fresh
	if life[step].fresh {
		b.chains().Seed = 2
	}
}

func (b *bench) live(step int) error {
	b.enter(step)
	outcomes, err := b.tryUntil(life[step].stopAfter)
	for _, outcome := range outcomes {
		if !errors.Is(outcome.Err, ErrStopped) {
			err = errors.Join(err, outcome.Err)
		}
	}
	return err
}

func TestAFaultAtEverySeventhFileOperation(t *testing.T) { injectFaults(t, 7) }

// injectFaults has operations of each run fail in turn: once, and also with all that follow
// it, as when a disk goes away. The failure must be reported, and the next run
// must end as if it had never been.
func injectFaults(t *testing.T, stride int) {
	clean := newLifeBench(t)
	seen := map[string]int{}
	for step := range life {
		start := scratch(t)
		if step > 0 {
			check(t, os.CopyFS(start, os.DirFS(clean.options.Dir)))
		}
		var operations []string
		clean.options.Disk.Fault = func(operation, path string) error {
			operations = append(operations, operation+" "+filepath.Base(path))
			seen[operation]++
			return nil
		}
		check(t, clean.live(step))

		direct := newLifeBench(t)
		direct.enter(step)
		direct.finish()
		want := direct.files()
		for at, operation := range operations {
			if at%stride != 0 {
				continue
			}
			t.Run(fmt.Sprint(step, " ", operation), func(t *testing.T) {
				t.Parallel()
				failAt(t, start, step, at, false, want)
				failAt(t, start, step, at, true, want)
			})
		}
	}
	if got := slices.Sorted(maps.Keys(seen)); !slices.Equal(got, []string{"close", "create", "lock", "mkdir", "remove", "rename", "sync", "write"}) {
		t.Errorf("the runs used only %v", got)
	}
	t.Log("operations:", seen)
}

func failAt(t *testing.T, start string, step, at int, lasting bool, want map[string]string) {
	b := newLifeBench(t)
	check(t, os.CopyFS(b.options.Dir, os.DirFS(start)))
	count := 0
	b.options.Disk.Fault = func(string, string) error {
		if count++; count == at+1 || lasting && count > at {
			return syscall.ENOSPC
		}
		return nil
	}
	if err := b.live(step); !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), b.options.Dir) {
		t.Fatalf("the fault was reported as: %v", err)
	}
	b.options.Disk = store.Disk{}
	b.finish()
	b.expectFiles(want, fmt.Sprint("lasting: ", lasting))
	if log := b.log.String(); strings.Contains(log, "from its start") {
		t.Errorf("a fault damaged a chain:\n%s", log)
	}
}

func TestAReaderFindsNoDamageAtAnyStepOfAnExtension(t *testing.T) {
	b := newLifeBench(t)
	check(t, b.live(2))
	removals := 0
	b.options.Disk.Fault = func(operation, path string) error {
		if operation == "remove" {
			removals++
		}
		if _, err := Result(t.Context(), b.stored()); store.IsDamage(err) {
			t.Errorf("before %s %s: %v", operation, path, err)
		}
		return nil
	}
	check(t, b.live(3))
	if removals < 2 {
		t.Errorf("the extension removed %d files", removals)
	}
}

func TestEveryDamagedFileIsNamedAndComputedAgain(t *testing.T) {
	chains := config.Chains{Count: 2, Warmup: 10, Draws: 310}
	b := newBench(t, chains)
	b.finish()
	want := b.files()
	harms := map[string]func(data []byte) []byte{
		"flipped":  func(data []byte) []byte { data[len(data)/3] ^= 1; return data },
		"cut":      func(data []byte) []byte { return data[:len(data)/2] },
		"appended": func(data []byte) []byte { return append(data, "1,2,3\n"...) },
		"removed":  nil,
	}
	for path := range want {
		for name, harm := range harms {
			if path == "run.json" || strings.Contains(path, "chain-001") {
				continue
			}
			data, err := os.ReadFile(b.path(path))
			check(t, errors.Join(err, os.Remove(b.path(path))))
			if harm != nil {
				check(t, os.WriteFile(b.path(path), harm(data), 0o666))
			}
			b.log.Reset()
			b.finish()
			b.expectFiles(want, path+" "+name)
			// A missing checkpoint or fit.json is only work not yet done, and the sample is simply saved again.
			if unstarted := harm == nil && !strings.HasSuffix(path, ".csv") && !strings.HasSuffix(path, ".parquet"); !unstarted && filepath.Base(path) != "sample.bin" {
				b.expectLog(b.path(path) + " is ")
			}
		}
	}

	check(t, os.WriteFile(b.path("run.json"), []byte(`{"format_version": 1, "mod`), 0o666))
	if _, err := b.try(t.Context()); err == nil || !strings.Contains(err.Error(), "run.json: this file is damaged") {
		t.Fatal(err)
	}
	check(t, os.Remove(b.path("run.json")))
	if fits, sweeps := b.estimator.fits, b.finish(); sweeps != 0 || b.estimator.fits != fits {
		t.Error("work was lost with run.json")
	}
	b.expectFiles(want, "run.json removed")
}
