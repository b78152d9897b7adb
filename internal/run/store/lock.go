package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// The system drops a lock when its process ends, however it ends, so none is
// ever stale. The files stay, since removing one could let two processes lock it.

const chainLockName = ".chain-%03d.lock"

// errBusy is returned for a lock that another process holds.
var errBusy = errors.New("locked by another process")

// brief is long enough for a reader's glance at a lock, or for a process that
// was just killed, to let go.
const brief = time.Second

func (m *Model) chainLockPath(chain int) string {
	return m.Path(checkpointsDir, fmt.Sprintf(chainLockName, chain))
}

// lock waits for a lock until ctx ends.
func (d Disk) lock(ctx context.Context, path string) (*flock.Flock, error) {
	// An exclusive lock on NFS needs the file open for writing.
	lock := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	err := d.do("lock", path, func() error {
		if locked, err := lock.TryLock(); locked || err != nil {
			return err
		}
		_, err := lock.TryLockContext(ctx, 10*time.Millisecond)
		return err
	})
	switch {
	case err == nil:
		return lock, nil
	case errors.Is(err, errors.ErrUnsupported):
		return nil, fmt.Errorf("cannot lock %s, as its file system has no locks; put the run folder on another with --out", path)
	}
	return nil, fmt.Errorf("cannot lock %s: %w", path, cause(err))
}

// lockSoon returns errBusy unless the lock is free, or is about to be.
func (d Disk) lockSoon(path string) (*flock.Flock, error) {
	ctx, cancel := context.WithTimeout(context.Background(), brief)
	defer cancel()
	lock, err := d.lock(ctx, path)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, errBusy
	}
	return lock, err
}

func release(locks ...*flock.Flock) {
	for _, lock := range locks {
		// Closing the file frees the lock even where this reports an error.
		_ = lock.Unlock()
	}
}

// Running reports whether some process is to work on the model, or is at it.
func (m *Model) Running() bool {
	paths := []string{m.Path(fitLockFile)}
	for chain := 1; m.Chains != nil && chain <= m.Chains.Count; chain++ {
		paths = append(paths, m.chainLockPath(chain))
	}
	for _, path := range paths {
		lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
		free, err := lock.TryRLock()
		release(lock)
		if err == nil && !free {
			return true
		}
	}
	return false
}
