package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/bsfa-go/bsfa/internal/run/store/internal/parquet"
	"github.com/bsfa-go/bsfa/internal/run/store/internal/raw"
)

// A part is one Parquet file, as a checkpoint lists it.
type part struct {
	Draws int `json:"draws"`
	checksum
	// Kernels names the vector kernels that made its draws.
	Kernels []string `json:"kernels"`
}

// A partReader reads the draws that a checkpoint vouches for in one part. A
// chain's last part grows, so the file may since have been replaced by one that
// starts with those draws and has more.
type partReader struct {
	layout layout
	part   part
	// index is the part's among the chain's, and first counts the draws before it.
	index, first int

	mutex sync.Mutex
	// checked is the file that was last found sound, and offsets its columns'.
	checked fs.FileInfo
	offsets []int64
	// grown is true if that file has more than the part.
	grown bool
}

func (l layout) readers(parts []part) []*partReader {
	readers, first := make([]*partReader, len(parts)), 0
	for i, part := range parts {
		readers[i] = &partReader{layout: l, part: part, index: i, first: first}
		first += part.Draws
	}
	return readers
}

// An openPart reads numbers from a file that has been found sound.
type openPart struct {
	file    *os.File
	offsets []int64
}

// read fills dst from a column, starting at a row.
func (p openPart) read(dst []float64, column, row int) error {
	_, err := p.file.ReadAt(raw.Bytes(dst), p.offsets[column]+8*int64(row))
	return err
}

func (p openPart) readBlock(values block, rows int) error {
	for j, column := range values {
		if err := p.read(column[:rows], j, 0); err != nil {
			return err
		}
	}
	return nil
}

// with calls use on the open file, or returns a Damage.
func (r *partReader) with(use func(p openPart) error) error {
	file, err := openExpected(r.layout.path(r.index))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	offsets, err := r.check(file)
	if err != nil {
		return err
	}
	return use(openPart{file, offsets})
}

func (r *partReader) check(file *os.File) ([]int64, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if old := r.checked; old != nil && os.SameFile(old, info) && old.Size() == info.Size() && old.ModTime().Equal(info.ModTime()) {
		return r.offsets, nil
	}
	damage := &Damage{Path: file.Name()}
	grown := info.Size() > r.part.Size
	if !grown {
		if sound, err := r.part.matches(io.NewSectionReader(file, 0, info.Size())); err != nil {
			return nil, err
		} else if !sound {
			return nil, damage
		}
	}
	rows, offsets, err := parquet.Locate(file, info.Size())
	if errors.Is(err, parquet.ErrMalformed) || err == nil && (len(offsets) != r.layout.columns || rows < int64(r.part.Draws*r.layout.rows)) {
		return nil, damage
	} else if err != nil {
		return nil, err
	}
	if grown {
		if sound, err := r.startsWithPart(openPart{file, offsets}); err != nil {
			return nil, err
		} else if !sound {
			return nil, damage
		}
	}
	r.checked, r.offsets, r.grown = info, offsets, grown
	return offsets, nil
}

// startsWithPart encodes a file's first draws again, to see if they make the part.
func (r *partReader) startsWithPart(p openPart) (bool, error) {
	values := r.layout.newBlock(r.part.Draws)
	if err := p.readBlock(values, r.part.Draws*r.layout.rows); err != nil {
		return false, err
	}
	var found checksum
	err := parquet.Write(&found, r.layout.encode(values, r.first, r.part.Draws))
	return found == r.part.checksum, err
}
