//go:build !unix

package slurm

import "os"

// TimeLimitSignals is empty where there is no Slurm.
var TimeLimitSignals []os.Signal
