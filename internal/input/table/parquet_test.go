package table

import (
	"bytes"
	"math"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

type parquetRow struct {
	ID      int64            `parquet:"id"`
	Code    string           `parquet:"code,dict"`
	Whole   float64          `parquet:"whole"`
	Small   *float32         `parquet:"small,optional"`
	Count   uint32           `parquet:"count"`
	Private bool             `parquet:"private"`
	Price   int64            `parquet:"price,decimal(2:18)"`
	Loss    [2]byte          `parquet:"loss,decimal(1:4)"`
	Day     int32            `parquet:"day,date"`
	Moment  time.Time        `parquet:"moment,timestamp(microsecond)"`
	Spark   deprecated.Int96 `parquet:"spark"`
	List    []int32          `parquet:"list,list"`
	Last    float64          `parquet:"last"`
}

func writeParquet(t *testing.T) []byte {
	t.Helper()
	half := float32(0.5)
	var content bytes.Buffer
	must(t, parquet.Write(&content, []parquetRow{
		{1<<53 + 1, "007", 1, &half, 1 << 31, true, 1234, [2]byte{0xff, 0xf1}, 11413, time.Date(2001, 4, 1, 12, 30, 0, 0, time.UTC), deprecated.Int96{0, 0, 2452001}, []int32{1, 2}, 1},
		{-2, "x", 2, nil, 0, false, -5, [2]byte{1, 0}, -1, time.Date(1969, 1, 1, 0, 0, 0, 0, time.UTC), deprecated.Int96{1e9, 0, 2440588}, nil, math.Inf(1)},
	}, parquet.MaxRowsPerRowGroup(1)))
	return content.Bytes()
}

var parquetRequest = Request{
	Numbers: []string{"small", "count", "private", "price", "loss"},
	Labels:  []string{"id", "whole", "day", "moment", "spark"},
	Either:  []string{"code"},
}

func TestParquetTypes(t *testing.T) {
	content := writeParquet(t)
	got, err := readBytes("a.parquet", content, Options{}, parquetRequest)
	wantColumns(t, got, err,
		numbers("small", 0.5, nan), numbers("count", 1<<31, 0), numbers("private", 1, 0), numbers("price", 12.34, -0.05), numbers("loss", -1.5, 25.6),
		labels("id", "9007199254740993", "-2"), labels("whole", "1", "2"), labels("day", "2001-04-01", "1969-12-31"),
		labels("moment", "2001-04-01 12:30:00", "1969-01-01"), labels("spark", "2001-04-01", "1970-01-01 00:00:01"), labels("code", "007", "x"))

	for name, part := range map[string]string{"list": "lists", "last": "row 2: last is infinite", "day": "not a number"} {
		_, err = readBytes("a.parquet", content, Options{}, Request{Numbers: []string{name}})
		wantRefusal(t, err, part)
	}
}

func TestDamagedParquetIsAFaultInTheInput(t *testing.T) {
	content := writeParquet(t)
	_, err := readBytes("a.parquet", content[:len(content)-9], Options{}, parquetRequest)
	wantRefusal(t, err, "cut short")
	for at := 0; at < len(content); at += 11 {
		damaged := bytes.Clone(content)
		damaged[at] ^= 0x15
		if _, err := readBytes("a.parquet", damaged, Options{}, parquetRequest); err != nil && !problem.IsInput(err) {
			t.Errorf("byte %d: %v", at, err)
		}
	}
}
