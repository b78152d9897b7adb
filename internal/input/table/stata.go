package table

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// A stataFile gives the codes of a variable with value labels, as Stata's own
// estimators use them.
type stataFile struct {
	description
	*stataHeader
	in input
	// decoder is for text that is not UTF-8, as before Stata 14.
	decoder *encoding.Decoder
	// stated is whether the user named that encoding.
	stated      bool
	longStrings map[strLKey][]byte
}

// A strLKey is the variable and row, from 1, in which a long string first stood.
type strLKey struct{ variable, row uint64 }

func openStata(in input, options Options) (source, error) {
	header, err := readStataHeader(in)
	if err != nil {
		return nil, err
	}
	f := &stataFile{stataHeader: header, in: in, decoder: charmap.Windows1252.NewDecoder(), stated: options.Encoding != ""}
	if f.stated {
		named, err := namedEncoding(options.Encoding)
		if err != nil {
			return nil, err
		}
		f.decoder = named.NewDecoder()
	}
	f.description = description{name: in.path, unit: "row", capacity: int(header.rows), pointIsUsual: true}
	for j, v := range header.variables {
		f.header = append(f.header, columnName(f.decode(v.name), j))
		f.labels = append(f.labels, strings.TrimSpace(string(f.decode(v.label))))
	}
	return f, nil
}

func (f *stataFile) close() {}

func (f *stataFile) decode(text []byte) []byte {
	if isASCII(text) || utf8.Valid(text) && (f.release >= 118 || !f.stated) {
		return text
	}
	decoded, _ := f.decoder.Bytes(text) // a decoder replaces what it cannot read
	return decoded
}

func (f *stataFile) fill(collectors []*collector) ([]string, error) {
	if err := f.readLongStrings(collectors); err != nil || f.rows == 0 {
		return nil, err
	}
	reader, row := bufio.NewReaderSize(f.in.from(f.dataStart), int(min(f.in.Size(), bufferBytes))), make([]byte, f.rowBytes)
	for line := 1; line <= int(f.rows); line++ {
		if _, err := io.ReadFull(reader, row); err != nil {
			return nil, fmt.Errorf("reading %s: %w", f.name, err)
		}
		for _, c := range collectors {
			v := &f.variables[c.at]
			if err := f.add(c, v, row[v.offset:v.offset+v.size], line); err != nil {
				return nil, err
			}
		}
	}
	return nil, nil
}

func (f *stataFile) add(c *collector, v *stataVariable, field []byte, line int) error {
	switch {
	case v.kind <= stataLongestString:
		return c.addText(f.decode(untilZero(field)), line)
	case v.kind == stataStrL:
		split := [...]int{4, 2, 3}[f.release-117]
		key := strLKey{unsigned(field[:split], f.order), unsigned(field[split:], f.order)}
		text, found := f.longStrings[key]
		if !found && key != (strLKey{}) {
			return damagedStata(f.name)
		}
		return c.addText(text, line)
	}
	value, precision := f.number(v.kind, field)
	if c.role == asLabels {
		if date := stataDate(v.format, value); date != "" {
			return c.addText([]byte(date), line)
		}
	}
	return c.addNumber(value, precision, line)
}

// number gives NaN for the 27 missing values, which lie at the top of each type's range.
func (f *stataFile) number(kind int, field []byte) (value float64, precision Precision) {
	var firstMissing float64
	switch kind {
	case stataByte:
		value, firstMissing = float64(int8(field[0])), 101
	case stataInt:
		value, firstMissing = float64(int16(f.order.Uint16(field))), 32741
	case stataLong:
		value, firstMissing = float64(int32(f.order.Uint32(field))), 2147483621
	case stataFloat:
		value, firstMissing, precision = float64(math.Float32frombits(f.order.Uint32(field))), 0x1p127, Single
	default:
		value, firstMissing = math.Float64frombits(f.order.Uint64(field)), 0x1p1023
	}
	if value >= firstMissing {
		return math.NaN(), precision
	}
	return value, precision
}

// readLongStrings also checks that the rows end where the header says they do.
func (f *stataFile) readLongStrings(collectors []*collector) error {
	if f.release < 117 {
		return nil
	}
	c := newCursor(f.in, f.dataStart+int64(f.rows)*int64(f.rowBytes), f.order)
	c.expect("</data>")
	wanted := false
	for _, column := range collectors {
		wanted = wanted || f.variables[column.at].kind == stataStrL
	}
	if wanted && f.longStrings == nil {
		f.longStrings = map[strLKey][]byte{}
		rowSize := 8
		if f.release == 117 {
			rowSize = 4
		}
		for c.expect("<strls>"); c.accept("GSO"); {
			key := strLKey{c.number(4), c.number(rowSize)}
			c.skip(1) // text or binary
			length := c.number(4)
			// Enough is kept of an overlong string for it to be refused if it is used.
			kept := min(length, maxCellBytes+1)
			f.longStrings[key] = f.decode(untilZero(c.take(int(kept))))
			c.skip(length - kept)
		}
		c.expect("</strls>")
	}
	if c.broken {
		return damagedStata(f.name)
	}
	return nil
}
