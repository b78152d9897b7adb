package slurm

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/run/store"
)

// ErrTimeLimit is why a task stops when it gets one of TimeLimitSignals.
var ErrTimeLimit = errors.New("the job's time limit is near")

// Submitted are the jobs of an Array.
type Submitted struct {
	ArrayIDs []string
	FinalID  string
	// Status is the final job's exit status, if it was waited for.
	Status int
}

// Submit writes the scripts and submits them.
func (a Array) Submit() (Submitted, error) {
	var done Submitted
	// Of several clusters that the user allows, all jobs need the one that took the first.
	var sameCluster []string
	submit := func(j job) (reply, error) {
		j.options = append(j.options, sameCluster...)
		answer, err := j.submit()
		if answer.cluster != "" && slices.ContainsFunc(a.Options.both, namesClusters) {
			sameCluster = []string{"--clusters=" + answer.cluster}
		}
		if err != nil && len(done.ArrayIDs) > 0 {
			err = fmt.Errorf("%w\nThe jobs before this one are submitted. Let them end and submit again, or stop them with: scancel %s", err, strings.Join(done.ArrayIDs, " "))
		}
		return answer, err
	}
	for _, tasks := range a.parts() {
		answer, err := submit(a.tasksJob(tasks, done.ArrayIDs))
		if err != nil {
			return done, err
		}
		done.ArrayIDs = append(done.ArrayIDs, answer.id)
	}
	answer, err := submit(a.finalJob(done.ArrayIDs))
	done.FinalID, done.Status = answer.id, answer.status
	return done, err
}

func namesClusters(word string) bool {
	return strings.HasPrefix(word, "-M") || strings.HasPrefix(word, "--cluster") && !strings.HasPrefix(word, "--cluster-")
}

// A reply is sbatch's, for a job that it took.
type reply struct {
	id, cluster string
	status      int
}

// A cluster's own filters may print lines before the id, and its name after it.
var jobID = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)

func (j job) submit() (reply, error) {
	if err := store.WriteFile(j.path, func(w io.Writer) error { _, err := io.WriteString(w, j.script); return err }); err != nil {
		return reply{}, err
	}
	out, err := call("sbatch", append(j.options, j.path)...)
	match := jobID.FindStringSubmatch(out)
	var exit *exec.ExitError
	switch {
	case match != nil && slices.Contains(j.options, "--wait") && errors.As(err, &exit) && exit.Exited():
		return reply{match[1], match[2], exit.ExitCode()}, nil
	case err != nil:
		return reply{}, err
	case match == nil:
		return reply{}, fmt.Errorf("sbatch gave no job id: %s", out)
	}
	return reply{id: match[1], cluster: match[2]}, nil
}

// Requeue puts the job that this process runs in back in the queue.
func Requeue() error {
	id := os.Getenv("SLURM_JOB_ID")
	// One task's own id is also the array's, and would requeue them all.
	if array, task := os.Getenv("SLURM_ARRAY_JOB_ID"), os.Getenv("SLURM_ARRAY_TASK_ID"); array != "" && task != "" {
		id = array + "_" + task
	}
	if id == "" {
		return errors.New("cannot requeue, as this is not a Slurm job")
	}
	_, err := call("scontrol", "requeue", id)
	// Slurm ends a requeued job's processes, and may end scontrol before it returns.
	var exit *exec.ExitError
	if errors.As(err, &exit) && !exit.Exited() {
		return nil
	}
	return err
}

func call(program string, args ...string) (string, error) {
	command := exec.Command(program, args...)
	// These have been read as Options, and would outrank the scripts.
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return spellingOfSetting(setting).name != "" })
	out, err := command.CombinedOutput()
	text := strings.TrimSpace(string(out))
	if err != nil {
		return text, fmt.Errorf("%s failed (%w): %s", program, err, text)
	}
	return text, nil
}
