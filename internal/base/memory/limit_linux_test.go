package memory

import (
	"math"
	"os"
	"testing"
	"testing/fstest"
)

func TestAJobsMemoryLimitIsFound(t *testing.T) {
	root := t.TempDir()
	if err := os.CopyFS(root, fstest.MapFS{
		"slurm/job/memory.max":             {Data: []byte("4000\n")},
		"slurm/job/step/memory.max":        {Data: []byte("max\n")},
		"memory/job/memory.limit_in_bytes": {Data: []byte("3000\n")},
	}); err != nil {
		t.Fatal(err)
	}
	for groups, want := range map[string]float64{
		"0::/slurm/job/step\n":            4000,
		"5:cpu:/slurm\n4:memory:/job/a\n": 3000,
		"0::/user\n":                      math.Inf(1),
	} {
		if got := groupMemory(root, groups); got != want {
			t.Errorf("%q: got %g, want %g", groups, got, want)
		}
	}
}
