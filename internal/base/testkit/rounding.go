package testkit

import (
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
)

// SkipUnlessRoundingIsAsRecorded skips a test that compares to the last bit with recorded
// numbers, where the arithmetic may round otherwise. Kernels names the vector kernels in use.
func SkipUnlessRoundingIsAsRecorded(t testing.TB, kernels string) {
	t.Helper()
	build, _ := debug.ReadBuildInfo()
	fused := slices.ContainsFunc(build.Settings, func(s debug.BuildSetting) bool { return s.Key == "GOAMD64" && s.Value >= "v3" })
	if runtime.GOARCH != "amd64" || kernels != "avx2" || fused {
		t.Skip("the recorded numbers are those of amd64 with the AVX2 kernels, and no multiply and add fused by the compiler")
	}
}
