// Package memory says how much this process may use, so that work too large for
// it is refused before it starts. Go cannot recover from a failed allocation.
package memory

import "runtime/debug"

// Limit is the least, in bytes, of the machine's memory, the job's share of it,
// what ulimit leaves, and GOMEMLIMIT.
func Limit() float64 { return min(systemLimit(), float64(debug.SetMemoryLimit(-1))) }

// CollectWithinLimit has garbage collected sooner as the heap nears the Limit.
// It would otherwise grow to twice what is in use, and work that fits would fail.
func CollectWithinLimit() {
	if limit := systemLimit(); limit < float64(debug.SetMemoryLimit(-1)) {
		debug.SetMemoryLimit(int64(limit))
	}
}

// ballast is never touched, and so takes no real memory.
var ballast []byte

// SpareSmallHeaps lets some garbage gather before it is collected. A run of under
// a second would otherwise spend a twentieth of its time on a heap of a few megabytes.
func SpareSmallHeaps() { ballast = make([]byte, 12<<20) }
