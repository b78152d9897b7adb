package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// smallStudy has one Bayesian and one ML model, on a few simulated firms.
var smallStudy = testkit.Root("cmd", "bsfa", "testdata", "small", "small.toml")

// A process is bsfa, which TestMain has put on the PATH.
type process struct {
	*exec.Cmd
	output bytes.Buffer
	killed atomic.Bool
}

const statusKilled exitStatus = -1

func (p *process) kill() { p.killed.Store(true); _ = p.Process.Kill() }

func startProcess(t testing.TB, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), "bsfa", args...)}
	p.Stdout, p.Stderr = &p.output, &p.output
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *process) status() exitStatus {
	_ = p.Wait()
	// On Windows a killed process has the status of a failed one, but says nothing.
	if p.ProcessState.ExitCode() == 1 && p.killed.Load() && !strings.Contains(p.output.String(), "bsfa:") {
		return statusKilled
	}
	return exitStatus(p.ProcessState.ExitCode())
}

func (p *process) expect(t testing.TB, statuses ...exitStatus) *process {
	t.Helper()
	if got := p.status(); !slices.Contains(statuses, got) {
		t.Fatalf("%v ended with %v, want %v:\n%s", p.Args, got, statuses, &p.output)
	}
	return p
}

var cpuSecondsKey = regexp.MustCompile(`"cpu_seconds": \S+`)

// resultFiles returns a run folder's files, but for locks, logs and the CPU time,
// which checkpoints also hold.
func resultFiles(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, ".lock") || strings.HasPrefix(path, "slurm.d/") {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		if strings.Contains(path, "checkpoints/") {
			data = nil
		} else if strings.HasSuffix(path, "fit.json") {
			data = cpuSecondsKey.ReplaceAll(data, nil)
		}
		files[path] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func expectSameResults(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := resultFiles(t, dir)
	for path := range got {
		if _, wanted := want[path]; !wanted {
			t.Errorf("%s is not in the unbroken run", path)
		}
	}
	for path, data := range want {
		if found, there := got[path]; !there || found != data {
			t.Errorf("%s is missing, or differs from the unbroken run's", path)
		}
	}
}

// sweepsSaved returns the sweeps in the checkpoints of a folder's model bayes.
func sweepsSaved(dir string) (sweeps int) {
	folder, err := store.Open(dir)
	if err != nil {
		return 0
	}
	if model, found := folder.Model("bayes"); found {
		statuses, _ := model.Status()
		for _, status := range statuses {
			sweeps += status.Sweeps
		}
	}
	return sweeps
}

func waitUntil(t *testing.T, what string, patience time.Duration, holds func() bool) {
	t.Helper()
	for deadline, pause := time.Now().Add(patience), time.Millisecond; !holds(); pause = min(2*pause, patience/1000) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
		time.Sleep(pause)
	}
}

func TestAFewKills(t *testing.T) { killAtRandom(t, 4) }

// killAtRandom kills runs at any moment from their start to their end, some more
// than once, and demands of each the files of an unbroken run.
func killAtRandom(t *testing.T, kills int) {
	args := func(dir string) []string {
		return []string{"run", smallStudy, "--out", dir, "--set", "chains.warmup=1500", "--set", "chains.draws=3000", "--checkpoint-every", "5ms"}
	}
	unbroken, began := t.TempDir(), time.Now()
	ended := startProcess(t, args(unbroken)...).status()
	span, want := time.Since(began), resultFiles(t, unbroken)
	if ended != statusDone && ended != statusNotConverged {
		t.Fatal("the unbroken run ended with", ended)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	stages := map[string]int{}
	for killed := 0; killed < kills && !t.Failed(); {
		dir := t.TempDir()
		for range min(1+rng.IntN(3), kills-killed) {
			p := startProcess(t, args(dir)...)
			timer := time.AfterFunc(time.Duration(rng.Float64()*float64(span)), p.kill)
			p.expect(t, statusKilled, ended)
			if timer.Stop(); p.status() != statusKilled {
				// The machine has become quicker, or little was left to do.
				span -= span / 50
				break
			}
			killed++
			stages[stageOf(dir, 2*1500, 2*4500)]++
		}
		if log := startProcess(t, args(dir)...).expect(t, ended).output.String(); strings.Contains(log, "computed again") {
			t.Errorf("a kill damaged the folder:\n%s", log)
		}
		expectSameResults(t, dir, want)
	}
	t.Log("kills by stage:", stages)
}

func stageOf(dir string, warmup, total int) string {
	switch sweeps := sweepsSaved(dir); {
	case sweeps == 0:
		return "starting"
	case sweeps < warmup:
		return "warming up"
	case sweeps < total:
		return "sampling"
	}
	return "writing results"
}

func TestASignalStopsARunThatCanBeReadMeanwhile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Go sends no signal here; the stage windows of .ci/run presses Ctrl-C")
	}
	dir := t.TempDir()
	run := func(draws int) []string {
		return []string{"run", smallStudy, "--out", dir, "--model", "bayes", "--threads", "1", "--set", fmt.Sprint("chains.draws=", draws),
			"--set", "chains.latent_thin=50", "--checkpoint-every", "20ms"}
	}
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		before := sweepsSaved(dir)
		p := startProcess(t, run(1e9)...)
		waitUntil(t, "there are more draws", time.Minute, func() bool { return sweepsSaved(dir) > before+1000 })
		if signal == syscall.SIGTERM {
			out := startProcess(t, "summary", dir).expect(t, statusStopped).output.String()
			if !strings.Contains(out, "beta[const]") || !strings.Contains(out, "NOT CONVERGED") || !strings.Contains(out, "NOT FINISHED, and running") {
				t.Errorf("the summary of a running folder:\n%s", out)
			}
		}
		if err := errors.Join(p.Process.Signal(signal), p.Process.Signal(signal)); err != nil && !errors.Is(err, os.ErrProcessDone) {
			t.Fatal(err)
		}
		if out := p.expect(t, statusStopped).output.String(); !strings.Contains(out, "the same command goes on") {
			t.Errorf("after %v:\n%s", signal, out)
		}
	}
}
