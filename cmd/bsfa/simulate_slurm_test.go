//go:build unix && external

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/bsfa-go/bsfa/internal/run/store"
)

// The first array has no end in sight, so that its tasks are sure to be running when they
// are requeued and killed. A second, with other shares, finishes a shorter study.
func TestASlurmArrayGivesTheTablesOfALocalStudy(t *testing.T) {
	startSlurm(t)
	t.Chdir(t.TempDir())
	output(t, "bsfa", "example", "simulate-kk-1")
	const out = "the study"
	command := func(dir, replications string, more ...string) []string {
		return append([]string{"simulate", "simulate-kk-1.toml", "--out", dir, "--set", "simulation.replications=" + replications,
			"--set", `simulation.truth."eta[x3]"=0.3`}, more...)
	}
	log := func(name string) string {
		text, _ := os.ReadFile(filepath.Join(store.SlurmDir(out), name+".log"))
		return string(text)
	}
	defer func() {
		if t.Failed() {
			t.Logf("task:\n%.2000s\nsummary:\n%.2000s", log("task-1"), log("summary"))
		}
	}()
	savedFiles := func() int {
		paths, _ := filepath.Glob(filepath.Join(out, "saved", "en", "*.fits"))
		return len(paths)
	}
	idle := func() bool { return output(t, "squeue", "--noheader") == "" }

	printed := output(t, "bsfa", command(out, "1000000", "--submit", "1", "--", "--time=30")...)
	task := regexp.MustCompile(`Submitted job (\d+)`).FindStringSubmatch(printed)[1] + "_1"
	waitUntil(t, "the task saves a fit", time.Minute, func() bool { return savedFiles() > 0 })
	// This is the signal that comes before the time limit.
	output(t, "scancel", "--batch", "--signal=USR1", task)
	waitUntil(t, "the task requeues itself", time.Minute, func() bool { return strings.Contains(log("task-1"), "requeueing") })
	before := savedFiles()
	waitUntil(t, "the task goes on", 2*time.Minute, func() bool { return savedFiles() > before })
	output(t, "scancel", "--batch", "--signal=KILL", task)
	waitUntil(t, "the jobs end", time.Minute, idle)
	if !strings.Contains(log("summary"), "NOT FINISHED") {
		t.Error("the summary should say that the study is not finished")
	}

	output(t, "bsfa", command(out, "600", "--submit", "3")...)
	startProcess(t, command("local", "600")...).expect(t, statusDone, statusNotConverged)
	waitUntil(t, "the jobs end", 2*time.Minute, idle)
	tables, _ := filepath.Glob("local/*.csv")
	replications, _ := filepath.Glob("local/replications/*.csv")
	if len(tables) == 0 || len(replications) == 0 {
		t.Fatal("the local study wrote no tables")
	}
	for _, path := range append(tables, replications...) {
		want, _ := os.ReadFile(path)
		if got, err := os.ReadFile(out + strings.TrimPrefix(path, "local")); err != nil || string(got) != string(want) {
			t.Errorf("%s differs from the local study's (%v)", path, err)
		}
	}
}
