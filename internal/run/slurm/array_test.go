//go:build unix

package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

const awkward = "a b'c\"d $(touch x) `touch x` $HOME \\ %j ;;\n#SBATCH --hold *"

func TestPathsAndNamesStayText(t *testing.T) {
	workDir := filepath.Join(t.TempDir(), awkward)
	if err := os.Mkdir(workDir, 0o777); err != nil {
		t.Fatal(err)
	}
	array := Array{Name: awkward, WorkDir: workDir, Dir: workDir,
		Tasks: [][]string{{"false"}, {"printf", "%s|", awkward, ""}}, Final: []string{"pwd"}}
	var printed strings.Builder
	if err := array.Print(&printed); err != nil {
		t.Fatal(err)
	}
	for script, want := range map[string]string{
		array.tasksJob().script: awkward + "||", array.finalJob("1").script: workDir + "\n", printed.String(): awkward + "||",
	} {
		shell := exec.Command("sh", "-c", script)
		shell.Dir, shell.Env = workDir, append(os.Environ(), "SLURM_ARRAY_TASK_ID=2")
		if out, err := shell.CombinedOutput(); err != nil || string(out) != want {
			t.Errorf("got %q, %v from:\n%s", out, err, script)
		}
	}
	if made, _ := os.ReadDir(workDir); len(made) > 0 {
		t.Errorf("a name was run as a command, and made %v", made)
	}
}

func TestOptionsThatWouldBreakTheArrayAreRefused(t *testing.T) {
	for option, refused := range map[string]bool{
		"--array=1-2": true, "-a1": true, "--wrap": true, "long": true, "--account=a": false, "-Alab": false, "--time=5": false,
	} {
		if err := (Array{Options: []string{option}}).Check(); problem.IsInput(err) != refused {
			t.Errorf("%s: %v", option, err)
		}
	}
}
