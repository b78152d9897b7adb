package memory

import (
	"math"
	"unsafe"

	"golang.org/x/sys/windows"
)

// status is MEMORYSTATUSEX.
type status struct {
	length, _ uint32
	physical  uint64
	_         [6]uint64
}

func systemLimit() float64 {
	s := status{length: uint32(unsafe.Sizeof(status{}))}
	if ok, _, _ := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx").Call(uintptr(unsafe.Pointer(&s))); ok == 0 {
		return math.Inf(1)
	}
	return float64(s.physical)
}
