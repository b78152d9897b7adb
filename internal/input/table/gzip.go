package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A gzipped is the content of a gzip file, unpacked as it is read, so that it
// needs neither memory nor disk. Going back means starting again, which suits
// the formats that are read from top to bottom.
type gzipped struct {
	packed input
	stream *gzip.Reader
	// offset is where in the content the stream stands.
	offset int64
}

func isGzip(in input) bool { return bytes.Equal(in.head(2), []byte("\x1f\x8b")) }

// unpacked returns the content of a gzip file, and any other file as it is.
func unpacked(in input) (input, error) {
	if !isGzip(in) {
		return in, nil
	}
	stream, err := gzip.NewReader(in.from(0))
	var size int64
	if err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(stream, maxFileBytes+1))
	}
	switch {
	case err != nil:
		return in, problem.At(in.path, "this gzip file is cut short or damaged (%v); copy it again", err)
	case size > maxFileBytes:
		return in, fileTooLarge(in.path)
	}
	return input{io.NewSectionReader(&gzipped{in, stream, size}, 0, size), in.path}, nil
}

func (g *gzipped) ReadAt(buffer []byte, offset int64) (int, error) {
	if offset < g.offset {
		if err := g.stream.Reset(g.packed.from(0)); err != nil {
			return 0, err
		}
		g.offset = 0
	}
	skipped, err := io.CopyN(io.Discard, g.stream, offset-g.offset)
	g.offset += skipped
	if err != nil {
		return 0, err
	}
	n, err := io.ReadFull(g.stream, buffer)
	g.offset += int64(n)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}
