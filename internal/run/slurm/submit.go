package slurm

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// ErrTimeLimit is why a task stops when it gets one of TimeLimitSignals.
var ErrTimeLimit = errors.New("the job's time limit is near")

// Available returns an error unless jobs can be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return problem.At("", "there is no sbatch on the PATH; submit from a Slurm login node, or see the scripts with --dry-run")
	}
	return nil
}

// Submit writes the scripts and submits them, and returns the two jobs' ids.
func (a Array) Submit() (arrayID, finalID string, err error) {
	if arrayID, err = a.tasksJob().submit(); err != nil {
		return "", "", err
	}
	if finalID, err = a.finalJob(arrayID).submit(); err != nil {
		return arrayID, "", fmt.Errorf("the array is submitted as job %s, but the job to follow it is not: %w", arrayID, err)
	}
	return arrayID, finalID, nil
}

// A cluster's own filters may print lines before the id, and its name after it.
var jobID = regexp.MustCompile(`(?m)^(\d+)(;\S+)?$`)

func (j job) submit() (string, error) {
	if err := store.WriteFile(j.path, func(w io.Writer) error { _, err := io.WriteString(w, j.script); return err }); err != nil {
		return "", err
	}
	out, err := call("sbatch", append(j.options, j.path)...)
	if err != nil {
		return "", err
	}
	match := jobID.FindStringSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("sbatch gave no job id: %s", out)
	}
	return match[1], nil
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
	out, err := exec.Command(program, args...).CombinedOutput()
	text := strings.TrimSpace(string(out))
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", program, err, text)
	}
	return text, nil
}
