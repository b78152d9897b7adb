//go:build !linux && !darwin

package neighbours

import (
	"math"
	"runtime/debug"
)

// machineMemory is taken to be 16 GB, unless GOMEMLIMIT says what there is.
func machineMemory() float64 {
	if debug.SetMemoryLimit(-1) != math.MaxInt64 {
		return math.Inf(1)
	}
	return 16e9
}
