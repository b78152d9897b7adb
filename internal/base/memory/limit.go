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

// Ballast is never touched, and so takes no real memory. While it is kept alive some garbage may gather, where
// a run of under a second would spend a twentieth of its time collecting a heap of a few megabytes.
func Ballast() []byte { return make([]byte, 12<<20) }
