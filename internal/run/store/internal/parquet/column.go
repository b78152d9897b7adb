// Package parquet writes and reads the plain Parquet files that hold draws.
//
// A sweep can take two microseconds, and parquet-go's writer would add a quarter
// to that by boxing every value. So numbers go to the file straight from their
// slices, and parquet-go encodes only the headers, the footer and the indexes.
// The same columns always give the same bytes.
package parquet

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/bsfa-go/bsfa/internal/run/store/internal/raw"
)

// A Column is encoded and ready to write. It has no nulls.
type Column struct {
	name     string
	physical format.Type
	rows     int
	// dictionary is a whole page, or nil for plain values.
	dictionary []byte
	// The header and body of one data page, which is written repeats times.
	header, body []byte
	repeats      int
	err          error
}

// Doubles returns a column that refers to values until it is written.
func Doubles(name string, values []float64) Column {
	return plain(name, format.Double, len(values), raw.Bytes(values))
}

// Integers returns a column that refers to values until it is written.
func Integers(name string, values []int32) Column {
	return plain(name, format.Int32, len(values), raw.Bytes(values))
}

// Runs returns a column with each of values length times over.
func Runs(name string, values []int32, length int) Column {
	width := indexWidth(len(values))
	body := []byte{byte(width)}
	for index := range values {
		body = binary.AppendUvarint(body, uint64(length)<<1)
		body = append(body, binary.LittleEndian.AppendUint32(nil, uint32(index))[:(width+7)/8]...)
	}
	return Column{name: name, physical: format.Int32}.indexed(len(values), raw.Bytes(values), len(values)*length, body)
}

// IndexedIntegers returns the column of values[index[i]].
func IndexedIntegers(name string, values, index []int32) Column {
	return Column{name: name, physical: format.Int32}.packed(len(values), raw.Bytes(values), index)
}

// IndexedText returns the column of values[index[i]].
func IndexedText(name string, values []string, index []int32) Column {
	var entries []byte
	for _, value := range values {
		entries = append(binary.LittleEndian.AppendUint32(entries, uint32(len(value))), value...)
	}
	return Column{name: name, physical: format.ByteArray}.packed(len(values), entries, index)
}

// Repeat returns the column that many times over, at no cost in encoding.
func (c Column) Repeat(times int) Column {
	c.rows *= times
	c.repeats *= times
	return c
}

func plain(name string, physical format.Type, rows int, body []byte) Column {
	return Column{name: name, physical: physical}.withPage(format.Plain, rows, body)
}

func indexWidth(entries int) int { return max(1, bits.Len(uint(entries-1))) }

func (c Column) packed(count int, entries []byte, index []int32) Column {
	width := indexWidth(count)
	encoded, err := (&rle.Encoding{BitWidth: width}).EncodeInt32(nil, index)
	if err != nil {
		return Column{err: err}
	}
	return c.indexed(count, entries, len(index), slices.Concat([]byte{byte(width)}, encoded))
}

func (c Column) indexed(count int, entries []byte, rows int, body []byte) Column {
	header, err := encodeThrift(&format.PageHeader{
		Type:                 format.DictionaryPage,
		UncompressedPageSize: int32(len(entries)),
		CompressedPageSize:   int32(len(entries)),
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: int32(count), Encoding: format.Plain}),
	})
	if err != nil {
		return Column{err: err}
	}
	c.dictionary = append(header, entries...)
	return c.withPage(format.RLEDictionary, rows, body)
}

func (c Column) withPage(encoding format.Encoding, rows int, body []byte) Column {
	c.rows, c.body, c.repeats = rows, body, 1
	c.header, c.err = encodeThrift(&format.PageHeader{
		Type:                 format.DataPage,
		UncompressedPageSize: int32(len(body)),
		CompressedPageSize:   int32(len(body)),
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues:               int32(rows),
			Encoding:                encoding,
			DefinitionLevelEncoding: format.RLE,
			RepetitionLevelEncoding: format.RLE,
		}),
	})
	return c
}

func encodeThrift[T format.PageHeader | format.FileMetaData](value *T) ([]byte, error) {
	return thrift.Marshal(new(thrift.CompactProtocol), value)
}
