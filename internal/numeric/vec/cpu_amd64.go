//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// GODEBUG=cpu.avx2=off turns the kernels off.
var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA
