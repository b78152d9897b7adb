//go:build !linux && !darwin && !windows

package memory

import (
	"math"
	"runtime/debug"
)

// systemLimit is taken to be 16 GB, unless GOMEMLIMIT says what there is.
func systemLimit() float64 {
	if debug.SetMemoryLimit(-1) != math.MaxInt64 {
		return math.Inf(1)
	}
	return 16e9
}
