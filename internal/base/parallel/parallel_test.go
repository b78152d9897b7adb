package parallel_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
)

func TestEachDoesEveryJobOnce(t *testing.T) {
	for _, threads := range []int{0, 1, 7} {
		done := make([]int, 100)
		err := parallel.Each(t.Context(), threads, len(done), func(worker, job int) error {
			done[job] += 1 + worker/max(1, threads)
			return nil
		})
		if err != nil || !slices.Equal(done, slices.Repeat([]int{1}, 100)) {
			t.Errorf("%d threads: %v, %v", threads, done, err)
		}
	}
}

func TestAPanicIsAnError(t *testing.T) {
	err := parallel.Each(t.Context(), 2, 5, func(_, _ int) error { panic("broken job") })
	if err == nil || !strings.Contains(err.Error(), "broken job") {
		t.Errorf("got %v", err)
	}
}
