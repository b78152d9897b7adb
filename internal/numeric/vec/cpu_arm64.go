//go:build !purego

package vec

const vectorKernels = "neon"

var useVector = true
