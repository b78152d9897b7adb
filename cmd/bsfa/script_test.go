package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bsfa": main})
}

func TestScripts(t *testing.T) { runScripts(t, "testdata/script") }

func TestSlowScripts(t *testing.T) {
	testkit.Slow(t)
	runScripts(t, "testdata/script/slow")
}

// runScripts runs a folder's txtar files. A script has $ROOT, the repository,
// and under the condition [shared] also $SHARED, the real data beside it.
func runScripts(t *testing.T, dir string) {
	shared := testkit.Root("..", "shared")
	_, noShared := os.Stat(shared)
	testscript.Run(t, testscript.Params{
		Dir: filepath.FromSlash(dir),
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", testkit.Root())
			if noShared == nil {
				env.Setenv("SHARED", shared)
			}
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "shared" {
				return false, errors.New("unknown condition")
			}
			return noShared == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}

// expectStatus is the script command "status N PROGRAM ARGS...", which runs the
// program and demands that exit status.
func expectStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARGS...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}
