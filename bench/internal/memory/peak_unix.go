//go:build unix

// Package memory reads how much memory a finished process used.
package memory

import (
	"os"
	"runtime"
	"syscall"
)

// PeakMegabytes returns the process's largest resident set.
func PeakMegabytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1e6
	if runtime.GOOS == "darwin" {
		return peak
	}
	return 1024 * peak
}
