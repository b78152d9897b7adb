package main

import (
	"syscall"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

// BenchmarkTenMillionDraws reports the peak memory of sampling and summarising them.
func BenchmarkTenMillionDraws(b *testing.B) {
	config := testkit.Shared(b, "peers", "configs", "rice-mundlak.toml")
	for b.Loop() {
		ended := startProcess(b, "run", config, "--out", b.TempDir(), "--set", "chains.draws=2500000").expect(b, statusDone).ProcessState
		b.ReportMetric(float64(ended.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
		b.ReportMetric((ended.UserTime() + ended.SystemTime()).Seconds(), "cpu-s")
	}
}
