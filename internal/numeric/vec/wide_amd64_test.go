//go:build !purego

package vec

import (
	"os"
	"regexp"
	"slices"
	"testing"
)

// A run may move between a cluster's nodes, so its draws cannot depend on AVX-512.
func TestAVX512ChangesNoBit(t *testing.T) {
	if !useVector || !useAVX512 {
		t.Skip("this CPU has no AVX-512")
	}
	for n := range 110 {
		wide := everyKernel(n)
		useAVX512 = false
		narrow := everyKernel(n)
		useAVX512 = true
		if !slices.Equal(wide, narrow) {
			t.Fatalf("length %d: AVX-512 and AVX2 differ", n)
		}
	}
}

func TestOnlyTheWideLoopsNeedAVX512(t *testing.T) {
	assembly, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	narrow := regexp.MustCompile(`(?s)JE wide_end.*?\nwide_end:`).ReplaceAll(assembly, nil)
	if found := regexp.MustCompile(`BCST|TERNLOG|\b[ZK]\d|\b[XY](1[6-9]|[23]\d)\b`).Find(narrow); found != nil {
		t.Errorf("the AVX2 loops use %s", found)
	}
}
