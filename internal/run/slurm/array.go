// Package slurm runs a list of commands as a Slurm job array, and one more
// after them. It knows nothing of what they do.
package slurm

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// An Array is commands that can run at once, and a Final one for when all have ended.
type Array struct {
	// Name is the job's.
	Name string
	// WorkDir is where the commands run, and Dir keeps the scripts and logs. Both are absolute.
	WorkDir, Dir string
	Tasks        [][]string
	Final        []string
	// Options are the user's own for sbatch. Both jobs get them.
	Options []string
}

// warningSeconds is how long before its time limit a task is told to stop.
const warningSeconds = 60

// A job is one call of sbatch. What the user named goes on its command line or
// is quoted for the shell, and never stands in an #SBATCH line, which cannot quote.
type job struct {
	path, script string
	options      []string
}

// Check refuses options that would break the array.
func (a Array) Check() error {
	for _, option := range a.Options {
		name, _, _ := strings.Cut(option, "=")
		if name == "--array" || name == "--wrap" || strings.HasPrefix(name, "-a") {
			return problem.At(option, "bsfa writes the array and its script itself; leave this sbatch option out")
		}
	}
	if len(a.Options) > 0 && !strings.HasPrefix(a.Options[0], "-") {
		return problem.At(a.Options[0], "this is no sbatch option; write them like --time=8:00:00 --partition=long")
	}
	return nil
}

func (a Array) tasksJob() job {
	var cases strings.Builder
	for i, task := range a.Tasks {
		fmt.Fprintf(&cases, "%d) exec %s ;;\n", i+1, shellWords(task))
	}
	script := fmt.Sprintf(`#!/bin/sh
#SBATCH --array=1-%d
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@%d
%s# With exec, the signal before the time limit reaches the program.
case "$SLURM_ARRAY_TASK_ID" in
%s*) echo "no such task: $SLURM_ARRAY_TASK_ID" >&2; exit 2 ;;
esac
`, len(a.Tasks), warningSeconds, a.preamble(), cases.String())
	return job{filepath.Join(a.Dir, "tasks.sh"), script, a.options(a.Name, "task-%a.log")}
}

// finalJob follows the tasks however they end. With afterok, one failed task
// would leave it pending for ever.
func (a Array) finalJob(arrayID string) job {
	script := "#!/bin/sh\n#SBATCH --open-mode=append\n" + a.preamble() + "exec " + shellWords(a.Final) + "\n"
	return job{filepath.Join(a.Dir, "summary.sh"), script, append(a.options(a.Name+"-summary", "summary.log"), "--dependency=afterany:"+arrayID)}
}

func (a Array) preamble() string {
	return "cd " + shellWord(a.WorkDir) + " || exit 1\n" + `export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"` + "\n"
}

func (a Array) options(name, log string) []string {
	// Slurm reads a % in the path as a pattern, unless the path has a backslash.
	// Then it reads none, and the tasks must share a log.
	dir := strings.ReplaceAll(a.Dir, "%", "%%")
	if strings.Contains(dir, `\`) {
		dir, log = strings.ReplaceAll(a.Dir, `\`, `\\`), strings.Replace(log, "-%a", "s", 1)
	}
	return slices.Concat([]string{"--parsable", "--job-name=" + name, "--output=" + dir + "/" + log}, a.Options)
}

// Print writes both scripts, each under a comment with its sbatch command.
func (a Array) Print(w io.Writer) error {
	var text []string
	for _, job := range []job{a.tasksJob(), a.finalJob("ARRAY_JOB_ID")} {
		command := shellWords(slices.Concat([]string{"sbatch"}, job.options, []string{job.path}))
		if strings.ContainsAny(command, "\r\n") {
			command = strconv.Quote(command)
		}
		text = append(text, "# "+command+"\n"+job.script)
	}
	_, err := io.WriteString(w, strings.Join(text, "\n"))
	return err
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./:=,+@-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func shellWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = shellWord(word)
	}
	return strings.Join(quoted, " ")
}
