// Package raw views numbers as the little-endian bytes that the store's files
// hold, so that they are written and read with no copy.
package raw

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// This does not compile for a big-endian CPU, where the keys would be equal.
var _ = map[bool]struct{}{true: {}, cpu.IsBigEndian: {}}

// Bytes returns the memory of values.
func Bytes[T float64 | int32](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}
