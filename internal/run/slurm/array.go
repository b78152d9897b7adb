// Package slurm runs a list of commands as a Slurm job array, and one more
// after them. It knows nothing of what they do.
package slurm

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/shell"
)

// An Array is commands that can run at once, and a Final one for when all have ended.
type Array struct {
	// Name is the job's.
	Name string
	// WorkDir is where the commands run, and Dir keeps the scripts and logs. Both are absolute.
	WorkDir, Dir string
	Tasks        [][]string
	Final        []string
	Options      Options
	// MostTasks is what one of Slurm's arrays may hold. More tasks make several.
	MostTasks int
}

// A job is one call of sbatch. What the user named goes on its command line or
// is quoted for the shell, and never stands in an #SBATCH line, which cannot quote.
type job struct {
	path, script string
	options      []string
}

func (a Array) parts() [][][]string { return slices.Collect(slices.Chunk(a.Tasks, a.MostTasks)) }

// tasksJob is the array for some of the tasks, which comes after those with the earlier ids.
func (a Array) tasksJob(tasks [][]string, earlier []string) job {
	var cases strings.Builder
	for i, task := range tasks {
		fmt.Fprintf(&cases, "%d) exec %s ;;\n", i+1, shell.Posix(task...))
	}
	indices, start := fmt.Sprint("1-", len(tasks)), a.Options.start
	if a.Options.throttle > 0 {
		indices += fmt.Sprint("%", a.Options.throttle)
		// Slurm counts each array's running tasks apart, so the arrays take turns.
		if len(earlier) > 0 {
			start = []string{after(earlier)}
		}
	}
	requeue, signal := "requeue", "USR1"
	if a.Options.noRequeue {
		requeue, signal = "no-requeue", "TERM"
	}
	script := fmt.Sprintf(`#!/bin/sh
#SBATCH --array=%s
#SBATCH --open-mode=append
#SBATCH --%s
#SBATCH --signal=B:%s@%d
%s# With exec, the signal before the time limit reaches the program.
case "$SLURM_ARRAY_TASK_ID" in
%s*) echo "no such task: $SLURM_ARRAY_TASK_ID" >&2; exit 2 ;;
esac
`, indices, requeue, signal, a.Options.warningSeconds, a.preamble(), cases.String())
	part := ""
	if len(earlier) > 0 {
		part = fmt.Sprint("-", len(earlier)+1)
	}
	return job{filepath.Join(a.Dir, "tasks"+part+".sh"), script, append(a.options(a.Name, "task"+part+"-%a.log"), start...)}
}

func (a Array) finalJob(arrayIDs []string) job {
	script := "#!/bin/sh\n#SBATCH --open-mode=append\n" + a.preamble() + "exec " + shell.Posix(a.Final...) + "\n"
	options := append(a.options(a.Name+"-summary", "summary.log"), after(arrayIDs))
	if a.Options.noRequeue {
		options = append(options, "--no-requeue")
	}
	if a.Options.Wait {
		options = append(options, "--wait")
	}
	return job{filepath.Join(a.Dir, "summary.sh"), script, options}
}

// after has a job follow others however they end. With afterok, one failed task
// would leave it pending for ever.
func after(ids []string) string { return "--dependency=afterany:" + strings.Join(ids, ":") }

func (a Array) preamble() string {
	return "cd " + shell.Posix(a.WorkDir) + " || exit 1\n" + `export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"` + "\n"
}

func (a Array) options(name, log string) []string {
	// Slurm reads a % in the path as a pattern, unless the path has a backslash.
	// Then it reads none, and the tasks must share a log.
	dir := strings.ReplaceAll(a.Dir, "%", "%%")
	if strings.Contains(dir, `\`) {
		dir, log = strings.ReplaceAll(a.Dir, `\`, `\\`), strings.Replace(log, "-%a", "s", 1)
	}
	return slices.Concat([]string{"--parsable", "--job-name=" + name, "--output=" + dir + "/" + log}, a.Options.both)
}

// Print writes the scripts, each under a comment with its sbatch command.
func (a Array) Print(w io.Writer) error {
	var text, ids []string
	add := func(job job) {
		command := shell.Posix(slices.Concat([]string{"sbatch"}, job.options, []string{job.path})...)
		if strings.ContainsAny(command, "\r\n") {
			command = strconv.Quote(command)
		}
		text = append(text, "# "+command+"\n"+job.script)
	}
	for i, tasks := range a.parts() {
		add(a.tasksJob(tasks, ids))
		ids = append(ids, fmt.Sprint("JOB_ID_", i+1))
	}
	add(a.finalJob(ids))
	_, err := io.WriteString(w, strings.Join(text, "\n"))
	return err
}
