package store

import (
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A checksum tells whether a file still holds what was written to it.
type checksum struct {
	Size int64  `json:"size"`
	CRC  uint32 `json:"crc32c"`
}

func (c *checksum) Write(data []byte) (int, error) {
	c.Size += int64(len(data))
	c.CRC = crc32.Update(c.CRC, castagnoli, data)
	return len(data), nil
}

// Damage is the error for a file that is missing, or is not as it was written.
// A file that merely cannot be read is not damaged, and is never recomputed.
type Damage struct {
	Path    string
	Missing bool
}

func (d *Damage) Error() string {
	return d.Fault() + "; the `bsfa run` that made the folder will compute it again"
}

// Fault says what is wrong, without the remedy.
func (d *Damage) Fault() string {
	if d.Missing {
		return d.Path + " is missing"
	}
	return d.Path + " is damaged or was edited"
}

// IsDamage reports whether err is, or wraps, a Damage.
func IsDamage(err error) bool {
	var damage *Damage
	return errors.As(err, &damage)
}

// openExpected opens a file that the folder should have.
func openExpected(path string) (*os.File, error) {
	file, err := filesys.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &Damage{Path: path, Missing: true}
	}
	return file, err
}

func (c checksum) matches(file io.Reader) (bool, error) {
	var found checksum
	_, err := io.Copy(&found, file)
	return found == c, err
}

// check returns a Damage unless the file has this checksum.
func (c checksum) check(path string) error {
	return c.read(path, func(io.Reader) error { return nil })
}

// read parses a file once it is known to have this checksum.
func (c checksum) read(path string, parse func(r io.Reader) error) error {
	file, err := openExpected(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	if sound, err := c.matches(file); err != nil {
		return err
	} else if !sound {
		return &Damage{Path: path}
	}
	return parse(io.NewSectionReader(file, 0, c.Size))
}
