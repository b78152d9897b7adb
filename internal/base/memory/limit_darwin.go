package memory

import (
	"math"

	"golang.org/x/sys/unix"
)

func systemLimit() float64 {
	if bytes, err := unix.SysctlUint64("hw.memsize"); err == nil {
		return float64(bytes)
	}
	return math.Inf(1)
}
