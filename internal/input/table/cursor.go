package table

import (
	"bufio"
	"encoding/binary"
	"io"
)

// A cursor reads a binary file in order. After a fault it gives only zeros, so
// that a caller need check once.
type cursor struct {
	reader       *bufio.Reader
	order        binary.ByteOrder
	offset, size int64
	broken       bool
}

func newCursor(in input, offset int64, order binary.ByteOrder) *cursor {
	return &cursor{reader: bufio.NewReader(in.from(offset)), order: order, offset: offset, size: in.Size()}
}

// claim reports whether the file has count more bytes, and moves past them.
func (c *cursor) claim(count uint64) bool {
	c.broken = c.broken || count > uint64(c.size-c.offset)
	if !c.broken {
		c.offset += int64(count)
	}
	return !c.broken
}

// take is for counts that are small or already checked.
func (c *cursor) take(count int) []byte {
	taken := make([]byte, count)
	if c.claim(uint64(count)) {
		_, err := io.ReadFull(c.reader, taken)
		c.broken = err != nil
	}
	return taken
}

func (c *cursor) skip(count uint64) {
	if c.claim(count) {
		_, err := c.reader.Discard(int(count))
		c.broken = err != nil
	}
}

func (c *cursor) number(size int) uint64 { return unsigned(c.take(size), c.order) }

func (c *cursor) expect(tag string) {
	if string(c.take(len(tag))) != tag {
		c.broken = true
	}
}

// accept moves past a tag if it comes next.
func (c *cursor) accept(tag string) bool {
	if next, _ := c.reader.Peek(len(tag)); c.broken || string(next) != tag {
		return false
	}
	c.skip(uint64(len(tag)))
	return !c.broken
}

// unsigned reads a whole number of any width up to eight bytes.
func unsigned(field []byte, order binary.ByteOrder) (value uint64) {
	for i, b := range field {
		if order == binary.BigEndian {
			value = value<<8 | uint64(b)
		} else {
			value |= uint64(b) << (8 * i)
		}
	}
	return value
}
