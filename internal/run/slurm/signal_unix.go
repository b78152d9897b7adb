//go:build unix

package slurm

import (
	"os"
	"syscall"
)

// TimeLimitSignals tell a task of an Array that its time limit is near. They are
// not SIGTERM, which scancel sends, so that a cancelled task stays cancelled.
var TimeLimitSignals = []os.Signal{syscall.SIGUSR1}
