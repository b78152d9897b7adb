//go:build !windows

package filesys

import (
	"errors"
	"os"
	"syscall"
)

func whenFree(_, _ string, operation func() error) error { return operation() }

// SyncDir makes the names in a folder outlast a power cut, where that can be asked for.
func SyncDir(dir string) error {
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	err = errors.Join(folder.Sync(), folder.Close())
	// Some network file systems cannot sync a folder.
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}

// IsClosedPipe reports whether a write failed because its reader has gone.
func IsClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// IsReadOnly reports whether a write failed for want of permission, or on a disk that takes none.
func IsReadOnly(err error) bool {
	return errors.Is(err, os.ErrPermission) || errors.Is(err, syscall.EROFS)
}
