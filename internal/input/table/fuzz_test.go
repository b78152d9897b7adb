package table

import (
	"encoding/binary"
	"math"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// survives holds what must be true of any bytes: a well-formed table or a fault
// in the input, in memory that is in proportion to the file.
func survives(t *testing.T, name string, content []byte, options Options) {
	t.Helper()
	before := allocated()
	read, err := readBytes(name, content, options, Request{})
	if used := allocated() - before; used > 16<<20+4000*uint64(len(content)) {
		t.Fatalf("%d bytes were allocated for a file of %d", used, len(content))
	}
	if err == nil {
		checkShape(t, read)
		read, err = readBytes(name, content, options, Request{Labels: read.Header[:1], Numbers: read.Header[1:min(2, len(read.Header))]})
	}
	if err == nil {
		checkShape(t, read)
		_, err = Periods(name, read.Header[0], read.Text(read.Header[0]), nil)
	}
	if err != nil && !problem.IsInput(err) {
		t.Fatalf("not a fault in the input: %v", err)
	}
}

func checkShape(t *testing.T, read *Table) {
	t.Helper()
	for _, column := range read.Columns {
		if (column.Numbers == nil) == (column.Text == nil) || len(column.Numbers)+len(column.Text) != read.Rows {
			t.Fatalf("column %q has %d numbers and %d labels for %d rows", column.Name, len(column.Numbers), len(column.Text), read.Rows)
		}
		for _, value := range column.Numbers {
			if math.IsInf(value, 0) {
				t.Fatalf("column %q holds %v", column.Name, value)
			}
		}
	}
}

func FuzzText(f *testing.F) {
	for i, seed := range []string{
		"firm,year,y\nA,2001,1.5\nB,2002,NA\n",
		"Title\r\n\r\nt;y;x\r\n2001Q1;1.234,5;\"a;\"\"b\"\r\n2001Q2;1,234;\xe9\r\nTotal;3;\r\n",
		"\xff\xfea\x00\t\x00b\x00\n\x001\x00\t\x002\x00",
		"\"t\" \"y\"\r\"1\" 01/02/2024 1e+05\r\"2\" 13/02/2024 .a\r",
		"\xef\xbb\xbft|y|z\nyear|kg|ha\n2001-03-31|1 234|=\"007\"\n2001-06-30|-999|2.0\nSource: us||\n",
	} {
		f.Add([]byte(seed), uint8(0))
		f.Add([]byte(seed), uint8(i+1))
	}
	choices := []Options{
		{}, {Decimal: ","}, {HeaderRow: new(3), LastRow: 5}, {Encoding: "gbk", Separator: "tab"},
		{DateOrder: "dmy", Separator: "space"}, {HeaderRow: new(1), Missing: []string{"-999", "x"}, Thousands: ","},
	}
	f.Fuzz(func(t *testing.T, content []byte, choice uint8) {
		if text := string(content); strings.HasPrefix(text, "PK") || strings.HasPrefix(text, "PAR1") {
			t.Skip("the parsers of these formats are not ours")
		}
		survives(t, "fuzz.csv", content, choices[int(choice)%len(choices)])
	})
}

func FuzzStata(f *testing.F) {
	for _, release := range stataReleases {
		f.Add(writeStata(release, binary.LittleEndian))
		f.Add(writeStata(release, binary.BigEndian))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if !isStata(content) {
			t.Skip("not a Stata file")
		}
		survives(t, "fuzz.dta", content, Options{})
	})
}
