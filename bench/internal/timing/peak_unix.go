//go:build unix

package timing

import (
	"os"
	"runtime"
	"syscall"
)

// peakMegabytes returns the process's largest resident set.
func peakMegabytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1e6
	if runtime.GOOS == "darwin" {
		return peak
	}
	return 1024 * peak
}
