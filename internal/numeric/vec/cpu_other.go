//go:build !(amd64 || arm64) || purego

package vec

const vectorKernels = ""

var useVector = false
