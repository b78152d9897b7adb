package table

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	annotation "github.com/parquet-go/parquet-go/format"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

type parquetFile struct {
	description
	file    *parquet.File
	columns []*parquet.Column
	// logical has each leaf's type as the file states it, since the library drops those that it cannot decode.
	logical []annotation.LogicalTypeValue
	hints   map[string]timeHint
}

func damagedParquet(path string, cause error) error {
	return problem.At(path, "this Parquet file is cut short or damaged (%v); copy it again, or write it again", cause)
}

func openParquet(in input, _ Options) (_ source, err error) {
	defer blameFile(&err, in.path, damagedParquet)
	file, err := parquet.OpenFile(in, in.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damagedParquet(in.path, err)
	}
	if file.NumRows() > maxValues {
		return nil, tooManyValues(in.path)
	}
	if file.NumRows() < 0 {
		return nil, damagedParquet(in.path, errors.New("its count of rows is negative"))
	}
	f := &parquetFile{file: file, columns: file.Root().Columns(), hints: timeHints(file)}
	f.description = description{name: in.path, unit: "row", capacity: int(file.NumRows()), pointIsUsual: true}
	for _, element := range file.Metadata().Schema {
		if element.Type.Valid {
			f.logical = append(f.logical, element.LogicalType.Value)
		}
	}
	for j, column := range f.columns {
		f.header = append(f.header, columnName([]byte(column.Name()), j))
		if !f.isFlat(column) {
			f.nested = append(f.nested, j)
		}
	}
	return f, nil
}

func (f *parquetFile) isFlat(column *parquet.Column) bool {
	if !column.Leaf() || column.MaxRepetitionLevel() > 0 {
		return false
	}
	switch f.logical[column.Index()].(type) {
	case *annotation.GeometryType, *annotation.GeographyType:
		return false
	}
	return true
}

func (f *parquetFile) close() {}

func (f *parquetFile) fill(collectors []*collector) (_ []string, err error) {
	defer blameFile(&err, f.name, damagedParquet)
	for _, c := range collectors {
		column := f.columns[c.at]
		add := f.adder(column, c)
		for _, group := range f.file.RowGroups() {
			if err := f.readChunk(group.ColumnChunks()[column.Index()], c, add); err != nil {
				return nil, err
			}
		}
		if c.rows() != f.capacity {
			return nil, damagedParquet(f.name, fmt.Errorf("%s has %d of its %d rows", c.name, c.rows(), f.capacity))
		}
	}
	return nil, nil
}

func (f *parquetFile) readChunk(chunk parquet.ColumnChunk, c *collector, add adder) error {
	reader := parquet.NewColumnChunkValueReader(chunk)
	defer func() { _ = reader.Close() }() // nothing was written
	values := make([]parquet.Value, 1024)
	for c.rows() <= f.capacity {
		n, readErr := reader.ReadValues(values)
		for _, value := range values[:n] {
			var err error
			if line := c.rows() + 1; value.IsNull() {
				err = c.addMissing(line)
			} else {
				err = add(value, line)
			}
			if err != nil {
				return err
			}
		}
		if errors.Is(readErr, io.EOF) {
			break
		}
		if readErr != nil {
			return damagedParquet(f.name, readErr)
		}
	}
	return nil
}

// An adder adds a value that is not null to its collector.
type adder func(value parquet.Value, line int) error

func (f *parquetFile) adder(column *parquet.Column, c *collector) adder {
	kind, hint := column.Type().Kind(), f.hints[column.Name()]
	// As with Stata's dates, a period is its count in a formula; but a year is the year.
	if label, isYear := hint.periodLabel(); label != nil && kind == parquet.Int64 && (isYear || c.role == asLabels) {
		return func(v parquet.Value, line int) error { return c.addText([]byte(label(v.Int64())), line) }
	}
	zone := hint.location()
	addMoment := func(moment time.Time, line int) error { return c.addText([]byte(isoDate(moment.In(zone))), line) }
	// The library turns the annotations of older files into logical types.
	logical := f.logical[column.Index()]
	if annotated := column.Type().LogicalType(); annotated != nil {
		logical = annotated.Value
	}
	signed := true
	switch logical := logical.(type) {
	case *annotation.DateType:
		return func(v parquet.Value, line int) error {
			return addMoment(time.Unix(int64(v.Int32())*secondsPerDay, 0), line)
		}
	case *annotation.TimestampType:
		tick := int64(logical.Unit.Value.Duration())
		perSecond := int64(time.Second) / tick
		return func(v parquet.Value, line int) error {
			return addMoment(time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*tick), line)
		}
	case *annotation.DecimalType:
		return func(v parquet.Value, line int) error {
			// Parsing the digits rounds once, where dividing by a power of ten could round twice.
			digits := unscaled(v).String()
			if logical.Scale == 0 {
				return c.addText([]byte(digits), line)
			}
			value, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", digits, -logical.Scale), 64)
			return c.addNumber(value, Double, line)
		}
	case *annotation.UUIDType:
		return func(v parquet.Value, line int) error {
			b := v.ByteArray()
			return c.addText(fmt.Appendf(nil, "%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]), line)
		}
	case *annotation.IntType:
		signed = logical.IsSigned
	case *annotation.Float16Type:
		return func(v parquet.Value, line int) error {
			return c.addNumber(halfFloat(binary.LittleEndian.Uint16(v.ByteArray())), Half, line)
		}
	}
	switch kind {
	case parquet.Float:
		return func(v parquet.Value, line int) error { return c.addNumber(float64(v.Float()), Single, line) }
	case parquet.Double:
		return func(v parquet.Value, line int) error { return c.addNumber(v.Double(), Double, line) }
	case parquet.Boolean, parquet.Int32, parquet.Int64:
		// As text, since an id of 64 bits does not fit a float.
		var space [24]byte
		return func(v parquet.Value, line int) error { return c.addText(appendInteger(space[:0], v, signed), line) }
	case parquet.Int96:
		// Spark's timestamps: nanoseconds in the day, then the Julian day.
		const julianDayOf1970 = 2440588
		return func(v parquet.Value, line int) error {
			parts := v.Int96()
			return addMoment(time.Unix((int64(parts[2])-julianDayOf1970)*secondsPerDay, int64(parts[1])<<32|int64(parts[0])), line)
		}
	}
	return func(v parquet.Value, line int) error { return c.addText(v.ByteArray(), line) }
}

func appendInteger(text []byte, v parquet.Value, signed bool) []byte {
	switch {
	case v.Kind() == parquet.Int64 && signed:
		return strconv.AppendInt(text, v.Int64(), 10)
	case v.Kind() == parquet.Int64:
		return strconv.AppendUint(text, v.Uint64(), 10)
	case signed:
		return strconv.AppendInt(text, int64(v.Int32()), 10)
	}
	return strconv.AppendUint(text, uint64(v.Uint32()), 10)
}

// unscaled returns a decimal's digits, which long ones keep in two's complement, big end first.
func unscaled(v parquet.Value) *big.Int {
	switch v.Kind() {
	case parquet.Int32:
		return big.NewInt(int64(v.Int32()))
	case parquet.Int64:
		return big.NewInt(v.Int64())
	}
	field := v.ByteArray()
	digits := new(big.Int).SetBytes(field)
	if len(field) > 0 && field[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(field))))
	}
	return digits
}
