package filesys

import (
	"errors"
	"io/fs"
	"time"

	"golang.org/x/sys/windows"
)

// patience outlasts a reader or a virus scanner, but not a file left open in Excel.
var patience = 30 * time.Second

// passing is how long a refusal may last with nobody seen to hold the file, as
// when its reader has just let go or its removal is pending.
const passing = 500 * time.Millisecond

func whenFree(verb, path string, operation func() error) error {
	began := time.Now()
	lastHeld := began
	for pause := time.Millisecond; ; pause = min(2*pause, 20*time.Millisecond) {
		err := operation()
		// Replacing an open file is "access denied", just as replacing a protected one is.
		denied := errors.Is(err, windows.ERROR_ACCESS_DENIED)
		switch {
		case errors.Is(err, windows.ERROR_SHARING_VIOLATION), denied && isOpenElsewhere(path):
			lastHeld = time.Now()
			if lastHeld.Sub(began) > patience {
				return &fs.PathError{Op: verb, Path: path, Err: ErrInUse}
			}
		case !denied || time.Since(lastHeld) > passing:
			return err
		}
		time.Sleep(pause)
	}
}

// isOpenElsewhere asks for the file unshared, which any other handle prevents.
func isOpenElsewhere(path string) bool {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return false
	}
	handle, err := windows.CreateFile(name, windows.GENERIC_READ, 0, nil, windows.OPEN_EXISTING, 0, 0)
	if err == nil {
		_ = windows.CloseHandle(handle) // nothing was written
	}
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION)
}

// SyncDir does nothing, as Windows cannot sync a folder.
func SyncDir(string) error { return nil }

// IsClosedPipe reports whether a write failed because its reader has gone.
func IsClosedPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA) || errors.Is(err, windows.ERROR_PIPE_NOT_CONNECTED)
}

// IsReadOnly reports whether a write failed for want of permission, or on a disk that takes none.
func IsReadOnly(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, windows.ERROR_WRITE_PROTECT)
}
