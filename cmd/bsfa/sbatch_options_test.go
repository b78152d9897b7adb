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

func TestSubmitCopesWithTheUsersOptionsAndASmallArrayLimit(t *testing.T) {
	t.Setenv("SLURM_LOCAL_ARRAY_SIZE", "3")
	startSlurm(t)
	t.Chdir(t.TempDir())
	idle := func() bool { return output(t, "squeue", "--noheader") == "" }
	expectOnce := func(t *testing.T, dir string, logs map[string]string) {
		t.Helper()
		for name, want := range logs {
			if text, err := os.ReadFile(filepath.Join(store.SlurmDir(dir), name+".log")); err != nil || strings.Count(string(text), want) != 1 {
				t.Errorf("%s should say %q once (%v):\n%s", name, want, err, text)
			}
		}
	}

	t.Run("run, waited for", func(t *testing.T) {
		// So few draws do not converge, which the exit status must tell.
		study := []string{smallStudy, "--set", "chains.draws=50", "--out"}
		startProcess(t, append(append([]string{"submit"}, study...), "waited", "--", "-QW", "--array=%1")...).expect(t, statusNotConverged)
		startProcess(t, append(append([]string{"run"}, study...), "local")...).expect(t, statusNotConverged)
		expectSameResults(t, "waited", resultFiles(t, "local"))
	})

	t.Run("simulate, waited for", func(t *testing.T) {
		t.Setenv("SBATCH_WAIT", "1")
		output(t, "bsfa", "example", "simulate-kk-1")
		printed := startProcess(t, "simulate", "simulate-kk-1.toml", "--out", "study", "--set", "simulation.replications=10", "--submit", "5", "--", "--quiet").
			expect(t, statusDone, statusNotConverged).output.String()
		if !regexp.MustCompile(`Submitted jobs \d+, \d+, \d+, as one array here cannot hold 5 tasks`).MatchString(printed) {
			t.Errorf("got %s", printed)
		}
		expectOnce(t, "study", map[string]string{"task-2": "Task 2/5 is done", "task-2-1": "Task 3/5 is done", "task-3-1": "Task 5/5 is done", "summary": "Results are in"})
	})

	// The time limit is real: Slurm signals a task of two minutes as soon as it next looks.
	t.Run("the time limit, with no requeue", func(t *testing.T) {
		printed := output(t, "bsfa", "submit", smallStudy, "--out", "limited", "--model", "bayes", "--set", "chains.draws=1e6", "--set", "chains.thin=1000",
			"--", "--hold", "--array=%1", "--time=2", "--signal=KILL@115", "--no-requeue")
		array := regexp.MustCompile(`Submitted job (\d+)`).FindStringSubmatch(printed)[1]
		if job := output(t, "scontrol", "show", "job", array); !strings.Contains(job, "ArrayTaskThrottle=1") || !strings.Contains(job, "Requeue=0") {
			t.Errorf("the options were not passed on:\n%s", job)
		}
		output(t, "scancel", array+"_2")
		output(t, "scontrol", "release", array+"_1")
		waitUntil(t, "the jobs end", 100*time.Second, idle)
		expectOnce(t, "limited", map[string]string{"task-1": "stopped early", "summary": "NOT FINISHED, and stopped"})
	})
}
