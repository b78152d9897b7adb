package study

import (
	"sync/atomic"
	"time"
)

// A cpuMeter shares the process's CPU time out among a model's chains, which
// cannot be timed apart. Only their sum is reported.
type cpuMeter struct{ taken atomic.Int64 }

// take returns the CPU-seconds since anyone last took them.
func (m *cpuMeter) take() float64 {
	now := processCPU()
	return (now - time.Duration(m.taken.Swap(int64(now)))).Seconds()
}
