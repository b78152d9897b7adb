package slurm

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

func TestOptionsAreReadAsSbatchReadsThem(t *testing.T) {
	words := strings.Fields
	for line, want := range map[string]Options{
		"-p long --time 5 --exclusive -Alab --wait-all-nodes=1 -J -W": {both: words("-p long --time 5 --exclusive -Alab --wait-all-nodes=1 -J -W")},

		"--quiet -Q --qui --qos=a": {both: words("--qos=a")},
		"-vQWt5 -koff":             {both: words("-v -t5 -koff"), Wait: true},
		"--array=%3":               {throttle: 3},
		"-a %4":                    {throttle: 4},
		"--sig TERM@300":           {warningSeconds: 300},
		"--signal=B:USR2":          {},
		"--no-req":                 {noRequeue: true},
		"--no-requeue --requeue":   {},
		"-d afterok:7 --hold":      {start: words("-d afterok:7 --hold")},
		"-o mine.log":              {both: words("-o mine.log"), OwnLogs: true},
	} {
		got, err := ParseOptions(words(line), nil)
		if want.warningSeconds == 0 {
			want.warningSeconds = 60
		}
		if got.Notes = nil; err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", line, got, err)
		}
	}
	got, err := ParseOptions(words("-a%2"), words("SBATCH_WAIT=1 SBATCH_ARRAY_INX=%9 SBATCH_NO_REQUEUE= SBATCH_WAIT_ALL_NODES=1"))
	if err != nil || !got.Wait || got.throttle != 2 || got.Requeues() || got.both != nil {
		t.Errorf("with variables: got %+v, %v", got, err)
	}
}

func TestOptionsThatWouldBreakTheArrayAreRefused(t *testing.T) {
	for _, line := range []string{"--array=1-2", "--arr 1-9%2", "-a1", "-a%0", "--wrap=ls", "long", "--time=5 long", "-W long", "--test-only", "-vh", "--signal=@", "-p", "-- a"} {
		if _, err := ParseOptions(strings.Fields(line), nil); !problem.IsInput(err) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestTheClustersLimits(t *testing.T) {
	const refused = 0
	for settings, want := range map[string]int{
		"":                                    1000,
		"MaxArraySize    = 101\nMaxJobId = 5": 100,
		"MaxArraySize = 40001\nMaxJobCount = 2001":                           40000,
		"MaxArraySize = 40001\nSchedulerParameters = a=1,max_array_tasks=50": 50,
		"MaxArraySize = 0":   refused,
		"MaxJobCount = 2000": refused,
	} {
		if got, err := mostTasksUnder(settings, 2000); got != want || problem.IsInput(err) != (want == refused) {
			t.Errorf("%q: got %d, %v", settings, got, err)
		}
	}
}

func TestThrottledArraysTakeTurns(t *testing.T) {
	for line, wantSecond := range map[string]string{"--hold": "--hold", "--hold -a%2": "--dependency=afterany:7"} {
		options, err := ParseOptions(strings.Fields(line), nil)
		if err != nil {
			t.Fatal(err)
		}
		array := Array{Options: options, MostTasks: 3}
		for i := range 5 {
			array.Tasks = append(array.Tasks, []string{fmt.Sprint("task", i+1)})
		}
		second := array.tasksJob(array.parts()[1], []string{"7"})
		if !strings.Contains(second.script, "1) exec task4 ;;\n2) exec task5 ;;\n*)") || !slices.Equal(second.options[3:], []string{wantSecond}) {
			t.Errorf("%s: got %+v", line, second)
		}
		if final := array.finalJob([]string{"7", "8"}); !slices.Equal(final.options[3:], []string{"--dependency=afterany:7:8"}) {
			t.Errorf("%s: got %+v", line, final)
		}
	}
}
