//go:build !purego

package vec

import "golang.org/x/sys/cpu"

const vectorKernels = "avx2"

// GODEBUG=cpu.avx2=off turns the kernels off, and cpu.avx512f=off their wide loops.
var (
	useVector = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL // The assembly reads it.
)
