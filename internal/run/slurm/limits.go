package slurm

import (
	"os/exec"
	"regexp"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// UsualMostTasks is what an array holds under Slurm's default MaxArraySize of
// 1,001, which is one more than the highest index.
const UsualMostTasks = 1000

// MostTasks asks the cluster how many tasks one array may hold. It returns an
// error if so many tasks in all cannot be submitted from this machine.
func MostTasks(tasks int) (int, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return 0, problem.At("", "there is no sbatch on the PATH; submit from a Slurm login node, or see the scripts with --dry-run")
	}
	// Some clusters hide their settings. If this one is down, sbatch will say so.
	settings, _ := call("scontrol", "show", "config")
	return mostTasksUnder(settings, tasks)
}

func mostTasksUnder(settings string, tasks int) (int, error) {
	setting := func(name string) (int, bool) {
		match := regexp.MustCompile(`\b` + name + ` *= *(\d+)`).FindStringSubmatch(settings)
		if match == nil {
			return 0, false
		}
		value, err := strconv.Atoi(match[1])
		return value, err == nil
	}
	// At this limit sbatch would not fail, but wait and try again.
	if jobs, set := setting("MaxJobCount"); set && tasks >= jobs {
		return 0, problem.At("", "%d tasks and a summary are more than the %d jobs that this cluster holds (MaxJobCount); ask for fewer", tasks, jobs)
	}
	most := UsualMostTasks
	if size, set := setting("MaxArraySize"); set {
		most = size - 1
	}
	if count, set := setting("max_array_tasks"); set {
		most = min(most, count)
	}
	if most < 1 {
		return 0, problem.At("", "this cluster allows no job arrays (MaxArraySize); start bsfa from a job script of your own, with exec and --requeue")
	}
	return most, nil
}
