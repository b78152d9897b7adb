//go:build unix

package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const awkward = "a b'c\"d $(touch x) `touch x` $HOME \\ %j ;;\n#SBATCH --hold *"

func TestPathsAndNamesStayText(t *testing.T) {
	workDir := filepath.Join(t.TempDir(), awkward)
	if err := os.Mkdir(workDir, 0o777); err != nil {
		t.Fatal(err)
	}
	array := Array{Name: awkward, WorkDir: workDir, Dir: workDir, MostTasks: 2,
		Tasks: [][]string{{"false"}, {"printf", "%s|", awkward, ""}}, Final: []string{"pwd"}}
	var printed strings.Builder
	if err := array.Print(&printed); err != nil {
		t.Fatal(err)
	}
	for script, want := range map[string]string{
		array.tasksJob(array.Tasks, nil).script: awkward + "||", array.finalJob([]string{"1"}).script: workDir + "\n", printed.String(): awkward + "||",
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
