package table

import (
	"bytes"
	"encoding/binary"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// The storage types as formats 117 to 119 number them. A smaller number is a
// string of that many bytes.
const (
	stataLongestString = 2045
	stataStrL          = 32768
	stataDouble        = 65526
	stataFloat         = 65527
	stataLong          = 65528
	stataInt           = 65529
	stataByte          = 65530
)

type stataVariable struct {
	name, format, label []byte
	kind                int
	// offset and size place the value in a row.
	offset, size int
}

// A stataHeader is all that precedes the rows of a .dta file (help dta, in Stata).
type stataHeader struct {
	release   int
	order     binary.ByteOrder
	variables []stataVariable
	rows      uint64
	rowBytes  int
	dataStart int64
}

func isStata(head []byte) bool {
	return bytes.HasPrefix(head, []byte("<stata_dta>")) ||
		len(head) > 3 && head[0] >= 102 && head[0] <= 115 && head[1] <= 2 && head[2] == 1
}

func untilZero(field []byte) []byte {
	before, _, _ := bytes.Cut(field, []byte{0})
	return before
}

func damagedStata(path string) error {
	return problem.At(path, "this Stata file is cut short or damaged; copy it again, or save it again from Stata")
}

func readStataHeader(in input) (*stataHeader, error) {
	c, h := newCursor(in, 0, binary.LittleEndian), &stataHeader{}
	var err error
	if c.accept("<stata_dta><header><release>") {
		err = h.readTagged(c, in.path)
	} else {
		err = h.readPlain(c, in.path)
	}
	if err != nil {
		return nil, err
	}
	h.order, h.dataStart = c.order, c.offset
	for i := range h.variables {
		v := &h.variables[i]
		v.offset, v.size = h.rowBytes, stataSize(v.kind)
		h.rowBytes += v.size
		c.broken = c.broken || v.size == 0
	}
	if c.broken || h.rowBytes > 0 && h.rows > uint64(c.size-c.offset)/uint64(h.rowBytes) {
		return nil, damagedStata(in.path)
	}
	return h, nil
}

// stataSize returns the bytes that a storage type takes, or 0 for an unknown one.
func stataSize(kind int) int {
	switch {
	case kind <= stataLongestString:
		return kind
	case kind == stataStrL || kind == stataDouble:
		return 8
	case kind == stataFloat || kind == stataLong:
		return 4
	case kind == stataInt:
		return 2
	case kind == stataByte:
		return 1
	}
	return 0
}

func unknownRelease(path string, release int) error {
	return problem.At(path, "this is Stata's file format %d, and bsfa reads 113 to 119; in Stata, use saveold with version(14)", release)
}

// readPlain reads formats 113 to 115.
func (h *stataHeader) readPlain(c *cursor, path string) error {
	start := c.take(4)
	h.release = int(start[0])
	if h.release == '<' {
		return damagedStata(path)
	} else if h.release < 113 {
		return unknownRelease(path, h.release)
	}
	if start[1] == 1 {
		c.order = binary.BigEndian
	}
	count := c.number(2)
	h.rows = c.number(4)
	c.skip(81 + 18) // the data set's label and time
	if c.broken || count > uint64(c.size) {
		return damagedStata(path)
	}
	h.variables = make([]stataVariable, count)
	for i, kind := range c.take(int(count)) {
		h.variables[i].kind = int(kind)
		if kind >= 251 {
			h.variables[i].kind = stataByte - int(kind-251)
		}
	}
	h.readNames(c, 33)
	c.skip(2 * (count + 1)) // the sort order
	if h.release == 113 {
		h.readFormats(c, 12)
	} else {
		h.readFormats(c, 49)
	}
	c.skip(count * 33) // the names of value labels
	h.readLabels(c, 81)
	for {
		kind, length := c.number(1), c.number(4)
		c.skip(length)
		if kind == 0 || c.broken {
			return nil
		}
	}
}

// readTagged reads formats 117 to 119. It goes by the tags and not by the map
// of offsets, which some writers leave wrong.
func (h *stataHeader) readTagged(c *cursor, path string) error {
	h.release, _ = strconv.Atoi(string(c.take(3)))
	if h.release == 0 {
		return damagedStata(path)
	}
	if h.release < 117 || h.release > 119 {
		return unknownRelease(path, h.release)
	}
	sizes := [...]struct{ count, rows, titleLength, name, format, label int }{
		{2, 4, 1, 33, 49, 81}, {2, 8, 2, 129, 57, 321}, {4, 8, 2, 129, 57, 321},
	}[h.release-117]
	c.expect("</release><byteorder>")
	if c.accept("MSF") {
		c.order = binary.BigEndian
	} else {
		c.expect("LSF")
	}
	c.expect("</byteorder><K>")
	count := c.number(sizes.count)
	c.expect("</K><N>")
	h.rows = c.number(sizes.rows)
	c.expect("</N><label>")
	c.skip(c.number(sizes.titleLength))
	c.expect("</label><timestamp>")
	c.skip(c.number(1))
	c.expect("</timestamp></header><map>")
	c.skip(14 * 8)
	c.expect("</map><variable_types>")
	if c.broken || count > uint64(c.size)/uint64(sizes.name) {
		return damagedStata(path)
	}
	if count > maxColumns {
		return tooManyColumns(path)
	}
	h.variables = make([]stataVariable, count)
	for i := range h.variables {
		h.variables[i].kind = int(c.number(2))
	}
	c.expect("</variable_types><varnames>")
	h.readNames(c, sizes.name)
	c.expect("</varnames><sortlist>")
	c.skip((count + 1) * uint64(sizes.count))
	c.expect("</sortlist><formats>")
	h.readFormats(c, sizes.format)
	c.expect("</formats><value_label_names>")
	c.skip(count * uint64(sizes.name))
	c.expect("</value_label_names><variable_labels>")
	h.readLabels(c, sizes.label)
	c.expect("</variable_labels><characteristics>")
	for c.accept("<ch>") {
		c.skip(c.number(4))
		c.expect("</ch>")
	}
	c.expect("</characteristics><data>")
	return nil
}

func (h *stataHeader) readNames(c *cursor, size int) {
	for i := range h.variables {
		h.variables[i].name = untilZero(c.take(size))
	}
}

func (h *stataHeader) readLabels(c *cursor, size int) {
	for i := range h.variables {
		h.variables[i].label = untilZero(c.take(size))
	}
}

func (h *stataHeader) readFormats(c *cursor, size int) {
	for i := range h.variables {
		h.variables[i].format = untilZero(c.take(size))
	}
}
