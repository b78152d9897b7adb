package memory

import (
	"runtime/debug"
	"testing"
)

func TestTheLimitIsAMachinesUnlessGoIsGivenLess(t *testing.T) {
	if got := systemLimit(); got < 1e8 || got > 1e15 {
		t.Errorf("this machine has %g bytes", got)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(5e7))
	if CollectWithinLimit(); Limit() != 5e7 {
		t.Errorf("got %g", Limit())
	}
}
