package neighbours

import (
	"runtime/debug"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// bytesPerLink covers the matrix, its symmetric twin, and the copies made to
// order it and find its eigenvalues.
const bytesPerLink = 48

const fewerLinks = "Keep fewer links: from coordinates with neighbours.nearest = 10 or a shorter neighbours.cutoff, and in a file by setting small weights to 0"

// memoryLimit is the least of the machine's memory, the job's share of it, and GOMEMLIMIT.
func memoryLimit() float64 { return min(machineMemory(), float64(debug.SetMemoryLimit(-1))) }

func checkMemory(bytes float64, task, remedy string) error {
	if limit := memoryLimit(); bytes > limit {
		return problem.InKey("neighbours", "%s needs about %.3g GB of memory, and this process may use %.3g GB. %s", task, bytes/1e9, limit/1e9, remedy)
	}
	return nil
}
