// Package filesys makes files and pipes behave alike on every system.
//
// Windows differs most in that a file cannot be replaced or removed while a
// program has it open, nor opened while it is being replaced. Code that shares
// files with other processes calls Open, ReadFile, Rename and Remove here, which
// wait for their turn.
package filesys

import (
	"errors"
	"os"
	"path/filepath"
)

// ErrInUse is the cause of an operation that waited in vain for another program.
var ErrInUse = errors.New("another program, such as Excel, has it open; close it there, and repeat the command")

// Open is os.Open.
func Open(path string) (file *os.File, err error) {
	err = whenFree("open", path, func() error { file, err = os.Open(path); return err })
	return file, err
}

// ReadFile is os.ReadFile.
func ReadFile(path string) (content []byte, err error) {
	err = whenFree("read", path, func() error { content, err = os.ReadFile(path); return err })
	return content, err
}

// Rename is os.Rename.
func Rename(from, to string) error {
	return whenFree("replace", to, func() error { return os.Rename(from, to) })
}

// Remove is os.Remove.
func Remove(path string) error {
	return whenFree("remove", path, func() error { return os.Remove(path) })
}

// RemoveAll is os.RemoveAll.
func RemoveAll(path string) error {
	return whenFree("remove", path, func() error { return os.RemoveAll(path) })
}

// BlockedByFile reports whether a file stands where dir, or a folder above it,
// would be. ENOTDIR cannot tell, since on Windows it also means a missing parent.
func BlockedByFile(dir string) bool {
	for dir = filepath.Clean(dir); ; dir = filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil {
			return !info.IsDir()
		}
		if dir == filepath.Dir(dir) {
			return false
		}
	}
}

// Resolve returns a path that was written relative to folder. Windows has paths
// that are neither absolute nor relative to a folder: \data\a.csv and D:a.csv.
func Resolve(folder, path string) string {
	switch {
	case filepath.VolumeName(path) != "" || filepath.IsAbs(path):
		return path
	case path != "" && os.IsPathSeparator(path[0]):
		return filepath.VolumeName(folder) + path
	}
	return filepath.Join(folder, path)
}
