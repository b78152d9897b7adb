package sparse

import (
	"errors"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/crash"
)

func TestAPanicInACurvesWorkerReachesItsCaller(t *testing.T) {
	curve := NewCurve(t.Context(), []Block{{Plan: nil, Count: 1}}, -1, 1, 2)
	err := crash.Guard(func() error { curve.At(0.3); return nil })
	if !errors.Is(err, crash.ErrPanic) {
		t.Errorf("a block with no plan gave %v", err)
	}
}
