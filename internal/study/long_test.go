//go:build long

package study

func init() { faultStride = 1 }
