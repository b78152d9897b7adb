package table

import (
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
	f := &parquetFile{file: file, columns: file.Root().Columns()}
	f.description = description{name: in.path, unit: "row", capacity: int(file.NumRows()), pointIsUsual: true}
	for j, column := range f.columns {
		f.header = append(f.header, columnName([]byte(column.Name()), j))
	}
	return f, nil
}

func (f *parquetFile) close() {}

func (f *parquetFile) fill(collectors []*collector) (_ []string, err error) {
	defer blameFile(&err, f.name, damagedParquet)
	for _, c := range collectors {
		column := f.columns[c.at]
		add := parquetAdder(column, c)
		if add == nil {
			return nil, problem.At(f.name, "%s holds lists, records or another kind of value that is not a number, a date or text; leave it out, or flatten it", c.name)
		}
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

// parquetAdder returns nil for a column that no table can hold.
func parquetAdder(column *parquet.Column, c *collector) adder {
	if !column.Leaf() || column.MaxRepetitionLevel() > 0 {
		return nil
	}
	kind := column.Type().Kind()
	addMoment := func(moment time.Time, line int) error { return c.addText([]byte(isoDate(moment.UTC())), line) }
	var logical annotation.LogicalTypeValue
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
			return c.addNumber(value, 64, line)
		}
	case *annotation.UUIDType:
		return func(v parquet.Value, line int) error {
			b := v.ByteArray()
			return c.addText(fmt.Appendf(nil, "%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]), line)
		}
	case *annotation.IntType:
		signed = logical.IsSigned
	case *annotation.Float16Type, *annotation.GeometryType, *annotation.GeographyType:
		return nil
	}
	switch kind {
	case parquet.Float:
		return func(v parquet.Value, line int) error { return c.addNumber(float64(v.Float()), 32, line) }
	case parquet.Double:
		return func(v parquet.Value, line int) error { return c.addNumber(v.Double(), 64, line) }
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
