package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

const bufferBytes = 256 << 10

// A record is one row of a text file or a sheet.
type record struct {
	// line is where the record starts, from 1.
	line  int
	cells [][]byte
	// quotedFirst is whether the first cell is in quotes.
	quotedFirst bool
	// strayQuote is whether text follows a closing quote.
	strayQuote bool
}

// A scanner splits text into records. It differs from encoding/csv in taking
// any line end, runs of spaces as one separator and spaces round quotes, and in
// allocating nothing for a row.
type scanner struct {
	path   string
	reader io.Reader
	// unread is the part of buffer that is still to be split.
	buffer, unread []byte
	atEnd          bool
	// afterReturn is whether the last record ended in a carriage return.
	afterReturn bool
	nextLine    int

	separator byte
	// spaced is whether any run of spaces and tabs is a separator.
	spaced bool
	// pads are skipped before a cell, and ends finish one.
	pads, ends [256]bool

	// record is valid until the next call of scan.
	record record
}

func newScanner(t text, separator byte) *scanner {
	s := &scanner{path: t.path, reader: t.reader(), nextLine: 1, separator: separator, spaced: separator == ' '}
	s.buffer = make([]byte, min(t.Size()+2, bufferBytes))
	s.pads[' '], s.pads['\t'] = true, separator != '\t'
	s.ends['\t'] = s.spaced
	s.ends[separator], s.ends['\n'], s.ends['\r'] = true, true, true
	return s
}

func (s *scanner) place() string { return fmt.Sprintf("%s, line %d", s.path, s.nextLine) }

// scan returns the next record, or nil at the end.
func (s *scanner) scan() (*record, error) {
	for {
		if s.afterReturn && len(s.unread) > 0 {
			s.unread, s.afterReturn = bytes.TrimPrefix(s.unread, []byte{'\n'}), false
		}
		end, breaks := s.split(s.unread)
		switch {
		case len(s.record.cells) > maxColumns:
			return nil, tooManyColumns(s.place())
		case end >= 0:
			return s.accept(end, breaks)
		case s.atEnd && len(s.unread) == 0:
			return nil, nil
		case s.atEnd:
			return nil, problem.At(s.place(), "a quote is opened and never closed; close it, or remove it")
		}
		if err := s.refill(); err != nil {
			return nil, err
		}
	}
}

func (s *scanner) accept(end, breaks int) (*record, error) {
	if end > maxCellBytes {
		for _, cell := range s.record.cells {
			if len(cell) > maxCellBytes {
				return nil, cellTooLong(s.place())
			}
		}
	}
	s.record.line = s.nextLine
	s.nextLine += 1 + breaks
	s.afterReturn, s.unread = s.unread[end] == '\r', s.unread[end+1:]
	return &s.record, nil
}

// refill reads on, and ends the text with a line end so that split meets no other end.
func (s *scanner) refill() error {
	if len(s.unread) >= maxLineBytes {
		return problem.At(s.place(), "the line is longer than %d MiB, which is the limit; look for a quote that is never closed", maxLineBytes>>20)
	}
	if len(s.unread) > len(s.buffer)/2 {
		s.buffer = make([]byte, min(2*len(s.buffer), maxLineBytes+1))
	}
	kept := copy(s.buffer, s.unread)
	n, err := io.ReadFull(s.reader, s.buffer[kept:])
	s.unread = s.buffer[:kept+n]
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		s.unread, s.atEnd = append(s.unread, '\n'), true
	} else if err != nil {
		return fmt.Errorf("reading %s: %w", s.path, err)
	}
	return nil
}

// split fills the record from data. It returns the position of the line end, or
// -1 if the record goes on beyond data, and the number of line ends in quotes.
func (s *scanner) split(data []byte) (end, breaks int) {
	cells := s.record.cells[:0]
	s.record.quotedFirst, s.record.strayQuote = false, false
	end = -1
	for i := 0; len(cells) <= maxColumns; i++ {
		for i < len(data) && s.pads[data[i]] {
			i++
		}
		var quoted []byte
		if i < len(data) && data[i] == '"' {
			var length int
			quoted, length = unquote(data[i:])
			if length < 0 {
				break
			}
			i += length
			breaks += countLineEnds(quoted)
			s.record.quotedFirst = s.record.quotedFirst || len(cells) == 0
		}
		from := i
		i = s.skipOrdinary(data, i)
		for i < len(data) && !s.ends[data[i]] {
			i++
		}
		if i == len(data) {
			break
		}
		if cell := trim(data[from:i]); quoted != nil {
			s.record.strayQuote = s.record.strayQuote || len(cell) > 0
			cells = append(cells, trim(quoted))
		} else if from < i || !s.spaced {
			cells = append(cells, cell)
		}
		if data[i] == '\n' || data[i] == '\r' {
			end = i
			break
		}
	}
	s.record.cells = cells
	return end, breaks
}

// skipOrdinary moves on eight bytes at a time, up to the first that could end a cell.
func (s *scanner) skipOrdinary(data []byte, i int) int {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for ; i+8 <= len(data); i += 8 {
		word := binary.LittleEndian.Uint64(data[i:])
		others := word ^ ones*uint64(s.separator)
		// A byte borrows from its high bit if it is the separator, or below a space.
		if found := ((others-ones)&^others | (word-ones*' ')&^word) & highBits; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	return i
}

// unquote returns the content of the quotes that data starts with, and their
// whole length, which is -1 if they are not closed.
func unquote(data []byte) (content []byte, length int) {
	doubled := false
	for i := 1; ; i += 2 {
		next := bytes.IndexByte(data[i:], '"')
		i += next
		if next < 0 || i+1 == len(data) {
			return nil, -1
		}
		if data[i+1] == '"' {
			doubled = true
		} else if doubled {
			return bytes.ReplaceAll(data[1:i], []byte(`""`), []byte(`"`)), i + 1
		} else {
			return data[1:i], i + 1
		}
	}
}

func countLineEnds(text []byte) (count int) {
	for i, c := range text {
		if c == '\r' || c == '\n' && (i == 0 || text[i-1] != '\r') {
			count++
		}
	}
	return count
}
