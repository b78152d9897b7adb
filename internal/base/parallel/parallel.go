// Package parallel shares numbered jobs among goroutines.
package parallel

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bsfa-go/bsfa/internal/base/crash"
)

// Each calls do for every job below jobs, on at most max(1, threads) workers,
// and stops at the first error. A worker does one job at a time, so its number
// can index a workspace.
func Each(ctx context.Context, threads, jobs int, do func(worker, job int) error) error {
	var next atomic.Int64
	group, running := errgroup.WithContext(ctx)
	work := func(worker int) error {
		for job := int(next.Add(1)) - 1; job < jobs; job = int(next.Add(1)) - 1 {
			if err := running.Err(); err != nil {
				return err
			}
			if err := do(worker, job); err != nil {
				return err
			}
		}
		return nil
	}
	for worker := range max(1, min(threads, jobs)) {
		group.Go(func() error { return crash.Guard(func() error { return work(worker) }) })
	}
	return group.Wait()
}
