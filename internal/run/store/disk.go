package store

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A Disk makes every change to a run folder. Its zero value is ready to use.
type Disk struct {
	// Fault lets tests fail any operation. When set it is called before each,
	// and an error from it is the operation's.
	Fault func(operation, path string) error
}

// WriteFile writes a file whole or not at all, and makes its folder if need be.
func WriteFile(path string, write func(w io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return problem.At(path, "this is a folder, where a file is to be written; give a file's name")
	} else if filesys.BlockedByFile(filepath.Dir(path)) {
		return problem.At(filepath.Dir(path), "this is a file, or is under one, where a folder is needed; give another path")
	}
	var disk Disk
	if err := disk.makeDir(filepath.Dir(path)); err != nil {
		return err
	}
	// No lock keeps other writers off, so the temporary name must be our own.
	temporary := fmt.Sprintf("%s%x", temporaryName(path), rand.Uint64())
	if _, err := disk.replaceFrom(temporary, path, write); err != nil {
		return err
	}
	return disk.syncDir(filepath.Dir(path))
}

// temporaryName starts with a dot, so that readers of Parquet folders skip it.
func temporaryName(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".tmp")
}

// replace writes a file whole or not at all, for a caller that holds its lock.
// The new name is sure to outlast a power cut only after syncDir.
func (d Disk) replace(path string, write func(w io.Writer) error) (checksum, error) {
	return d.replaceFrom(temporaryName(path), path, write)
}

// commit replaces a file, and syncs its folder.
func (d Disk) commit(path string, data []byte) error {
	if _, err := d.replace(path, func(w io.Writer) error { _, err := w.Write(data); return err }); err != nil {
		return err
	}
	return d.syncDir(filepath.Dir(path))
}

func (d Disk) replaceFrom(temporary, path string, write func(w io.Writer) error) (checksum, error) {
	sum, err := d.create(temporary, write)
	if err == nil {
		err = d.do("rename", path, func() error { return filesys.Rename(temporary, path) })
	}
	if err != nil {
		// On a full disk the space matters. If this fails, the next write reuses the name.
		_ = d.remove(temporary)
		return checksum{}, fmt.Errorf("cannot write %s: %w", path, cause(err))
	}
	return sum, nil
}

func (d Disk) create(path string, write func(w io.Writer) error) (sum checksum, err error) {
	var file *os.File
	if err := d.do("create", path, func() (err error) { file, err = os.Create(path); return err }); err != nil {
		return sum, err
	}
	defer func() { _ = file.Close() }()
	buffered := bufio.NewWriterSize(io.MultiWriter(diskWriter{d, file}, &sum), 32<<10)
	if err := write(buffered); err != nil {
		return sum, err
	}
	if err := buffered.Flush(); err != nil {
		return sum, err
	}
	if err := d.do("sync", path, file.Sync); err != nil {
		return sum, err
	}
	return sum, d.do("close", path, file.Close)
}

type diskWriter struct {
	disk Disk
	file *os.File
}

func (w diskWriter) Write(data []byte) (int, error) {
	if w.disk.Fault != nil {
		if err := w.disk.Fault("write", w.file.Name()); err != nil {
			// A disk that fills up takes some of the bytes.
			n, _ := w.file.Write(data[:len(data)/2])
			return n, err
		}
	}
	return w.file.Write(data)
}

func (d Disk) makeDir(dir string) error {
	if err := d.do("mkdir", dir, func() error { return os.MkdirAll(dir, 0o777) }); err != nil {
		return fmt.Errorf("cannot make the folder %s: %w", dir, cause(err))
	}
	return nil
}

// remove deletes files in order. One that is not there is no error.
func (d Disk) remove(paths ...string) error {
	for _, path := range paths {
		if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err := d.do("remove", path, func() error { return filesys.Remove(path) }); err != nil {
			return fmt.Errorf("cannot remove %s: %w", path, cause(err))
		}
	}
	return nil
}

func (d Disk) syncDir(dir string) error {
	if err := d.do("sync", dir, func() error { return filesys.SyncDir(dir) }); err != nil {
		return fmt.Errorf("cannot sync the folder %s: %w", dir, cause(err))
	}
	return nil
}

func (d Disk) do(operation, path string, work func() error) error {
	if d.Fault != nil {
		if err := d.Fault(operation, path); err != nil {
			return err
		}
	}
	return work()
}

// cause drops the system call and the temporary name from an error.
func cause(err error) error {
	var onPath *fs.PathError
	var onLink *os.LinkError
	switch {
	case errors.As(err, &onPath):
		return onPath.Err
	case errors.As(err, &onLink):
		return onLink.Err
	}
	return err
}

// listDir returns the names in a folder, and none if there is no such folder.
func listDir(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, nil
}
