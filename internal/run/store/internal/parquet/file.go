package parquet

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const magic = "PAR1"

// ErrMalformed is returned for a file that Write did not make.
var ErrMalformed = errors.New("not a Parquet file of draws")

// Write writes columns of equal length as a file of one row group.
func Write(w io.Writer, columns []Column) error {
	pieces := [][]byte{[]byte(magic)}
	offset := int64(len(magic))
	schema := []format.SchemaElement{{Name: "draws", NumChildren: thrift.New(int32(len(columns)))}}
	group := format.RowGroup{NumRows: int64(columns[0].rows)}
	for _, column := range columns {
		if column.err != nil {
			return column.err
		}
		chunk := column.chunk(offset)
		offset += chunk.MetaData.TotalCompressedSize
		group.TotalByteSize += chunk.MetaData.TotalCompressedSize
		group.Columns = append(group.Columns, chunk)
		schema = append(schema, column.element())
		pieces = append(pieces, column.dictionary)
		for range column.repeats {
			pieces = append(pieces, column.header, column.body)
		}
	}
	footer, err := encodeThrift(&format.FileMetaData{
		Version: 1, Schema: schema, NumRows: group.NumRows, RowGroups: []format.RowGroup{group}, CreatedBy: "bsfa",
	})
	if err != nil {
		return err
	}
	pieces = append(pieces, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(magic))
	for _, piece := range pieces {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

func (c Column) element() format.SchemaElement {
	element := format.SchemaElement{Name: c.name, Type: thrift.New(c.physical), RepetitionType: thrift.New(format.Required)}
	if c.physical == format.ByteArray {
		element.ConvertedType = thrift.New(deprecated.UTF8)
		element.LogicalType = format.LogicalType{Value: &format.StringType{}}
	}
	return element
}

func (c Column) chunk(offset int64) format.ColumnChunk {
	size := int64(len(c.dictionary)) + int64(c.repeats)*int64(len(c.header)+len(c.body))
	meta := format.ColumnMetaData{
		Type:                  c.physical,
		Encoding:              []format.Encoding{format.Plain},
		PathInSchema:          []string{c.name},
		NumValues:             int64(c.rows),
		TotalUncompressedSize: size,
		TotalCompressedSize:   size,
		DataPageOffset:        offset + int64(len(c.dictionary)),
	}
	if c.dictionary != nil {
		meta.DictionaryPageOffset = offset
		meta.Encoding = append(meta.Encoding, format.RLEDictionary)
	}
	return format.ColumnChunk{MetaData: meta}
}

// Locate returns a file's number of rows, and where the values of each of its
// columns of Doubles begin.
func Locate(file io.ReaderAt, size int64) (rows int64, offsets []int64, err error) {
	footer, err := readFooter(file, size)
	if err != nil {
		return 0, nil, err
	}
	rows = footer.NumRows
	if len(footer.RowGroups) != 1 || rows < 0 || rows > size {
		return 0, nil, ErrMalformed
	}
	for _, chunk := range footer.RowGroups[0].Columns {
		if meta := chunk.MetaData; meta.Type == format.Double {
			end := meta.DataPageOffset + meta.TotalCompressedSize
			if end < 8*rows || end > size {
				return 0, nil, ErrMalformed
			}
			offsets = append(offsets, end-8*rows)
		}
	}
	return rows, offsets, nil
}

func readFooter(file io.ReaderAt, size int64) (*format.FileMetaData, error) {
	var trailer [8]byte
	if size < int64(len(magic)+len(trailer)) {
		return nil, ErrMalformed
	}
	if _, err := file.ReadAt(trailer[:], size-8); err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(trailer[:]))
	if string(trailer[4:]) != magic || length > size-8 {
		return nil, ErrMalformed
	}
	encoded := make([]byte, length)
	if _, err := file.ReadAt(encoded, size-8-length); err != nil {
		return nil, err
	}
	var footer format.FileMetaData
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), encoded, &footer); err != nil {
		return nil, ErrMalformed
	}
	return &footer, nil
}
