package table

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"testing"
)

var stataReleases = []int{113, 114, 115, 117, 118, 119}

// A stataWriter lays out a file as Stata's help dta describes it.
type stataWriter struct {
	bytes.Buffer
	release int
	order   binary.ByteOrder
}

func (w *stataWriter) number(value uint64, size int) {
	var field [8]byte
	if w.order.PutUint64(field[:], value); w.order == binary.BigEndian {
		w.Write(field[8-size:])
	} else {
		w.Write(field[:size])
	}
}

func (w *stataWriter) fields(size int, texts ...string) {
	for _, text := range texts {
		w.WriteString(text)
		w.Write(make([]byte, size-len(text)))
	}
}

func (w *stataWriter) tag(text string) {
	if w.release >= 117 {
		w.WriteString(text)
	}
}

// since picks a size by whether the format is at least a release.
func (w *stataWriter) since(release, newer, older int) int {
	if w.release >= release {
		return newer
	}
	return older
}

// writeStata makes two rows of every storage type; the second row's numbers are missing.
func writeStata(release int, order binary.ByteOrder) []byte {
	w := &stataWriter{release: release, order: order}
	names, formats := []string{"when", "b", "l", "f", "d", "id", "long"}, []string{"%tq", "%8.0g", "%td", "%9.0g", "%9.0g", "%5s", "%9s"}
	kinds := []int{stataInt, stataByte, stataLong, stataFloat, stataDouble, 5, w.since(117, stataStrL, 8)}
	orderName, orderCode := "LSF", byte(2)
	if order == binary.BigEndian {
		orderName, orderCode = "MSF", 1
	}
	w.tag(fmt.Sprintf("<stata_dta><header><release>%d</release><byteorder>%s</byteorder><K>", release, orderName))
	if release < 117 {
		w.Write([]byte{byte(release), orderCode, 1, 0})
	}
	w.number(uint64(len(names)), w.since(119, 4, 2))
	w.tag("</K><N>")
	w.number(2, w.since(118, 8, 4))
	w.tag("</N><label>")
	w.fields(w.since(118, 2, w.since(117, 1, 81+18)), "")
	w.tag("</label><timestamp>\x00</timestamp></header><map>" + string(make([]byte, 14*8)) + "</map><variable_types>")
	for _, kind := range kinds {
		if release < 117 && kind > stataLongestString {
			kind = 251 + stataByte - kind
		}
		w.number(uint64(kind), w.since(117, 2, 1))
	}
	w.tag("</variable_types><varnames>")
	w.fields(w.since(118, 129, 33), names...)
	w.tag("</varnames><sortlist>")
	w.fields((len(names)+1)*w.since(119, 4, 2), "")
	w.tag("</sortlist><formats>")
	w.fields(w.since(118, 57, w.since(114, 49, 12)), formats...)
	w.tag("</formats><value_label_names>")
	w.fields(len(names)*w.since(118, 129, 33), "")
	w.tag("</value_label_names><variable_labels>")
	w.fields(len(names)*w.since(118, 321, 81), "")
	w.tag("</variable_labels><characteristics><ch>")
	w.Write([]byte{1}[:w.since(117, 0, 1)])
	w.number(4, 4)
	w.WriteString("note")
	w.fields(w.since(117, 0, 5), "")
	w.tag("</ch></characteristics><data>")
	w.rows()
	return w.Bytes()
}

func (w *stataWriter) rows() {
	name := "Pe\xf1a"
	if w.release >= 118 {
		name = "Peña"
	}
	for i, row := range [][5]uint64{
		{166, 0xff, 14610, uint64(math.Float32bits(0.1)), math.Float64bits(-2.5)},
		{32741, 127, 2147483622, 0x7f000800, 0x7fe0000000000000},
	} {
		for j, size := range []int{2, 1, 4, 4, 8} {
			w.number(row[j], size)
		}
		w.fields(5, []string{"007\x00x", name}[i])
		if w.release < 117 {
			w.fields(8, "shared")
		} else {
			split := w.since(119, 3, w.since(118, 2, 4))
			w.number(7, split)
			w.number(1, 8-split)
		}
	}
	if w.release >= 117 {
		w.tag("</data><strls>GSO")
		w.number(7, 4)
		w.number(1, w.since(118, 8, 4))
		w.WriteByte(130)
		w.number(7, 4)
		w.tag("shared\x00</strls>")
	}
}

func TestStataInEveryReleaseAndByteOrder(t *testing.T) {
	request := Request{Numbers: []string{"when", "b", "f", "d"}, Labels: []string{"when", "l", "f", "b"}, Either: []string{"id", "long"}}
	for _, release := range stataReleases {
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			t.Run(fmt.Sprint(release, order), func(t *testing.T) {
				content := writeStata(release, order)
				got, err := readBytes("a.dta", content, Options{}, request)
				wantColumns(t, got, err,
					numbers("when", 166, nan), numbers("b", -1, nan), numbers("f", float64(float32(0.1)), nan), numbers("d", -2.5, nan),
					labels("when", "2001q3", ""), labels("l", "2000-01-01", ""), labels("f", "0.1", ""), labels("b", "-1", ""),
					labels("id", "007", "Peña"), labels("long", "shared", "shared"))
				for length := 32; length < len(content); length += 7 {
					_, err := readBytes("a.dta", content[:length], Options{}, request)
					wantRefusal(t, err, "a.dta", "cut short")
				}
			})
		}
	}
}

func TestStataOfAnotherReleaseIsRefused(t *testing.T) {
	old := writeStata(113, binary.LittleEndian)
	old[0] = 110
	_, err := readBytes("a.dta", old, Options{}, Request{})
	wantRefusal(t, err, "format 110", "saveold")
	_, err = readBytes("a.dta", bytes.Replace(writeStata(118, binary.LittleEndian), []byte("118"), []byte("120"), 1), Options{}, Request{})
	wantRefusal(t, err, "format 120", "saveold")
}

func TestStataTextInANamedEncoding(t *testing.T) {
	got, err := readBytes("a.dta", writeStata(114, binary.LittleEndian), Options{Encoding: "windows-1250"}, Request{Labels: []string{"id"}})
	wantColumns(t, got, err, labels("id", "007", "Peńa"))
}

func TestStataDates(t *testing.T) {
	for _, c := range []struct {
		format string
		value  float64
		want   string
	}{
		{"%td", -2282, "1953-10-02"}, {"%-tdCCYY", 0, "1960-01-01"}, {"%dD_m_Y", 14610, "2000-01-01"},
		{"%tw", -601, "1948w24"}, {"%tm", -1, "1959m12"}, {"%tq", -18, "1955q3"}, {"%th", 101, "2010h2"},
		{"%tc", 1479597200000, "2006-11-19 23:13:20"}, {"%tC", 1479596223000, "2006-11-19 22:56:40"},
		{"%ty", 2010, ""}, {"%9.0g", 3, ""}, {"%td", nan, ""},
	} {
		if got := stataDate([]byte(c.format), c.value); got != c.want {
			t.Errorf("%v as %s is %q, want %q", c.value, c.format, got, c.want)
		}
	}
}
