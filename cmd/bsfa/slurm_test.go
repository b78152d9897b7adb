//go:build unix && external

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// startSlurm starts a real one-node cluster on loopback, until the test ends.
func startSlurm(t *testing.T) {
	script := testkit.Root(".ci", "slurm-local")
	dir, err := os.MkdirTemp("", "slurm") //nolint:usetesting // t.TempDir is too long for a socket's path.
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		output(t, script, "stop", dir)
		_ = os.RemoveAll(dir)
	})
	output(t, script, "start", dir)
	t.Setenv("SLURM_CONF", filepath.Join(dir, "slurm.conf"))
}

// The chains are first given no end, so that each is sure to be running when it is
// cancelled or requeued. A second array then finishes them.
func TestASlurmArrayGivesTheFilesOfALocalRun(t *testing.T) {
	startSlurm(t)
	work := filepath.Join(t.TempDir(), `it's a "$(touch run)" %j; folder`)
	if err := os.CopyFS(work, os.DirFS(filepath.Dir(smallStudy))); err != nil {
		t.Fatal(err)
	}
	t.Chdir(work)
	const out = "out `touch run` %a"
	command := func(name, dir string, draws int, more ...string) []string {
		return append([]string{name, "small.toml", "--out", dir, "--set", "chains.count=3", "--set", "chains.thin=50",
			"--set", fmt.Sprint("chains.draws=", draws), "--set", "data.where=year >= 2001 & x > -100"}, more...)
	}
	submit := func(draws int) (array string) {
		printed := output(t, "bsfa", command("submit", out, draws, "--", "--time=30", "--comment", "a b")...)
		return regexp.MustCompile(`Submitted job (\d+)`).FindStringSubmatch(printed)[1]
	}
	log := func(name string) string {
		text, _ := os.ReadFile(filepath.Join(store.SlurmDir(out), name+".log"))
		return string(text)
	}
	defer func() {
		for _, name := range []string{"task-1", "task-2", "task-3", "task-4", "summary"} {
			if t.Failed() {
				t.Logf("%s:\n%.2000s", name, log(name))
			}
		}
	}()
	// Once a task has started for the nth time and saved more draws, act on it.
	disturb := func(array string, task, nth int, action ...string) {
		waitUntil(t, fmt.Sprintf("task %d starts for time %d", task, nth), 2*time.Minute, func() bool {
			return strings.Count(log(fmt.Sprint("task-", task)), "1 chain of 3") >= nth
		})
		time.Sleep(300 * time.Millisecond)
		output(t, action[0], append(action[1:], fmt.Sprintf("%s_%d", array, task))...)
	}
	idle := func() bool { return output(t, "squeue", "--noheader") == "" }

	array := submit(1e9)
	if job := output(t, "scontrol", "show", "job", array+"_1"); !strings.Contains(job, "TimeLimit=00:30:00") || !strings.Contains(job, "Comment=a b") {
		t.Errorf("the user's options were not passed on:\n%s", job)
	}
	disturb(array, 1, 1, "scancel")
	disturb(array, 2, 1, "scontrol", "requeue")
	// This is the signal that comes before the time limit.
	disturb(array, 3, 1, "scancel", "--batch", "--signal=USR1")
	disturb(array, 2, 2, "scancel")
	disturb(array, 3, 2, "scancel")
	waitUntil(t, "the jobs end", time.Minute, idle)
	if text := log("task-1"); strings.Count(text, "1 chain of 3") != 1 || !strings.Contains(text, "stopped early") {
		t.Error("a cancelled task should save its chain, and stay cancelled")
	}
	if !strings.Contains(log("task-3"), "requeueing") || !strings.Contains(log("summary"), "NOT FINISHED, and stopped") {
		t.Error("the logs should tell of the requeue, and of the unfinished model")
	}

	folder, err := store.Open(out)
	if err != nil {
		t.Fatal(err)
	}
	statuses, err := folder.Models()[0].Status()
	if err != nil || min(statuses[0].Sweeps, statuses[1].Sweeps, statuses[2].Sweeps) == 0 {
		t.Fatalf("the stopped chains: %+v, %v", statuses, err)
	}
	draws := 500 + max(statuses[0].Draws, statuses[1].Draws, statuses[2].Draws)
	firstSummary := log("summary")
	submit(draws)
	startProcess(t, command("run", "local", draws)...).expect(t, statusDone)
	waitUntil(t, "the jobs end", 2*time.Minute, idle)
	expectSameResults(t, out, resultFiles(t, "local"))
	if strings.Count(strings.TrimPrefix(log("summary"), firstSummary), "\nConverged") != 2 {
		t.Error("the last job should print both models")
	}
	if _, err := os.Stat("run"); err == nil {
		t.Error("a path was run as a command")
	}
}
