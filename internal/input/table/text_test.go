package table

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

var panel = Request{Numbers: []string{"y", "x"}, Labels: []string{"firm"}}

const cleanPanel = "firm,y,x\n007,1234.5,2\nPeña,0.25,NA\n"

func inUTF16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func TestDialectsGiveOneTable(t *testing.T) {
	for _, c := range []struct {
		name, text string
		options    Options
		note       string
	}{
		{name: "clean", text: cleanPanel},
		{name: "mixed line ends, none last", text: "firm,y,x\r\n007,1234.5,2\rPeña,0.25,"},
		{name: "tabs", text: "firm\ty\tx\n007\t1234.5\t2\nPeña\t0.25\t.\n", note: "tabs"},
		{name: "bars", text: "firm|y|x\n007|1234.5|2\nPeña|.25|.z\n"},
		{name: "aligned with spaces", text: " firm      y  x \n  007 1234.5\t2\n Peña   0.25 #N/A\n", note: "spaces"},
		{name: "spaces and decimal commas", text: "firm y x\n007 1234,5 2\nPeña 0,25 NA\n"},
		{name: "decimal commas", text: "firm;y;x\n007;1234,5;2\nPeña;0,25;\n", note: `comma, as in "1234,5" on line 2`},
		{name: "thousands commas", text: "firm,y,x\n007,\"1,234.5\",2\nPeña,0.25,\n", note: "separates thousands"},
		{name: "thousands points", text: "firm;y;x\n007;1.234,5;2\nPeña;0,25;\n"},
		{name: "thousands spaces", text: "firm;y;x\n007;1\u00a0234,5;2\nPeña;2,5E-1;\n"},
		{name: "byte order mark", text: "\ufeff" + cleanPanel},
		{name: "UTF-16", text: inUTF16(cleanPanel, unicode.BigEndian, unicode.UseBOM)},
		{name: "UTF-16 with no mark", text: inUTF16(cleanPanel, unicode.LittleEndian, unicode.IgnoreBOM)},
		{name: "Windows-1252", text: strings.Replace(cleanPanel, "ñ", "\xf1", 1), note: "line 3 is not UTF-8"},
		{name: "Mac Roman", text: strings.Replace(cleanPanel, "ñ", "\x96", 1), options: Options{Encoding: "macintosh"}},
		{name: "decomposed accent", text: strings.Replace(cleanPanel, "ñ", "n\u0303", 1)},
		{name: "title", text: "Rice farms, 1990\n\nYear:,1990\n" + strings.ReplaceAll(cleanPanel, "\n", ",z\n"), options: Options{HeaderRow: new(4)}},
		{name: "padded title", text: "Rice farms,,\n,,\n" + cleanPanel + ",,\n\n", note: "column names are on line 3"},
		{name: "separator line", text: "sep=;\n" + strings.ReplaceAll(cleanPanel, ",", ";")},
		{name: "group names", text: ",Output,Input\n" + cleanPanel},
		{name: "units", text: "firm,y,x\n,kg,ha\n007,1234.5,2\nPeña,0.25,\n", options: Options{HeaderRow: new(1)}, note: "skipped as units"},
		{name: "footer", text: cleanPanel + "Total,1234.75,2\nSource: \"us\n", options: Options{LastRow: 3}},
		{name: "empty rows", text: "firm,y,x\n\n007,1234.5,2\n  \n,,\nPeña,0.25,\n\x1a"},
		{name: "stray spaces", text: "firm , y, x\n \"007\" , 1234.5 ,\u00a02\nPeña , 0.25, \n"},
		{name: "trailing separators", text: "firm,y,x,\n007,1234.5,2,\nPeña,0.25,,\n"},
		{name: "trailing separators in rows only", text: "firm,y,x\n007,1234.5,2,\nPeña,0.25,,\n"},
		{name: "write.csv", text: `"","firm","y","x"` + "\n\"1\",\"007\",1234.5,2\n\"2\",\"Peña\",0.25,NA\n"},
		{name: "write.table", text: `"firm" "y" "x"` + "\n\"1\" \"007\" 1234.5 2\n\"5\" \"Peña\" 0.25 NA\n", note: "row name"},
		{name: "letter case", text: strings.Replace(cleanPanel, "firm,y", "FIRM,Y", 1)},
		{name: "unused twins", text: "z,firm,y,x,z\n1,007,1234.5,2,1\n1,Peña,0.25,,1\n"},
		{name: "own missing code", text: "firm,y,x\n=\"007\",1234.5,2\nPeña,0.25,-999.0\n", options: Options{Missing: []string{"-999"}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := readBytes("a.csv", []byte(c.text), c.options, panel)
			wantColumns(t, got, err, numbers("y", 1234.5, 0.25), numbers("x", 2, nan), labels("firm", "007", "Peña"))
			wantNote(t, got, c.note)
		})
	}
}

func TestDoubtfulTextIsRefused(t *testing.T) {
	const rows = "firm,y,x\nA,1,10\nB,2,30\n"
	for name, c := range map[string]struct {
		text  string
		parts []string
	}{
		"1,234":                  {"firm,y,x\nA,5,1\nB,\"1,234\",2.5\n", []string{"line 3", `"1,234"`, `decimal = ","`, `thousands = ","`}},
		"1.234":                  {"firm;y;x\nA;1.234;1\n", []string{"line 2", `"1.234"`, `decimal = "."`, `thousands = "."`}},
		"1.234 among commas":     {"firm;y;x\nA;1.234;1,5\n", []string{"line 2", `"1.234"`, "thousands"}},
		"a code is no witness":   {"firm;y;x\n10.1;1.234;1\n", []string{"line 2", `"1.234"`}},
		"both marks":             {"firm;y;x\nA;1.5;1\nB;2;2,5\n", []string{"line 3", `"2,5"`, "line 2", `"1.5"`, "decimal"}},
		"word":                   {rows + "C,about 3,1\n", []string{"line 4", `y holds "about 3"`, "no unit"}},
		"unknown code":           {rows + "C,-,1\n", []string{"line 4", `missing = ["-"]`}},
		"groups":                 {"firm,y,x\nA,1,North\nB,2,South\n", []string{"line 2", "factor(x)"}},
		"infinity":               {rows + "C,Inf,1\n", []string{"line 4", `"Inf"`}},
		"spreadsheet error":      {rows + "C,1,#DIV/0!\n", []string{"line 4", "#DIV/0!"}},
		"line after a break":     {"firm,y,x\r\n\"A\r\nB\",1,1\r\nC,?,1\r\n", []string{"line 4"}},
		"twins":                  {"firm,y,x,y\nA,1,2,3\n", []string{"columns 2 and 4", `"y"`}},
		"twins but for case":     {"Firm,FIRM,y,x\nA,B,2,3\n", []string{`"Firm"`, `"FIRM"`}},
		"short row":              {rows + "C,1\nD,1,1\n", []string{"line 4", "2 cells", "has 3", "last_row"}},
		"long row":               {rows + "C,1,5,1\n", []string{"line 4", "4 cells", "separator"}},
		"long row, empty end":    {rows + "C,1,5,\n", []string{"line 4", "4 cells"}},
		"decimal commas unsaved": {"firm,y,x\n1,1,5,2\n2,2,5,2\n", []string{"line 2", "4 cells"}},
		"total":                  {rows + "Total,3,40\n", []string{"line 4", "total", "last_row = 3"}},
		"total with no word":     {rows + ",3,40\n", []string{"line 4", "sum", "last_row = 3"}},
		"total in any language":  {rows + "C,1,1\nD,1,1\nE,1,1\nYhteensä,6,43\n", []string{"line 7", "sum"}},
		"average":                {rows + "Average,1.5,20\n", []string{"line 4", `"Average"`, "last_row = 3"}},
		"total, then average":    {rows + "Total,3,40\nMean,1.5,20\n", []string{"line 5", "last_row = 3"}},
		"footnote":               {rows + "\nSource: a survey\n", []string{"line 5", "Source: a survey", "last_row = 3"}},
		"padded footnote":        {rows + "Source: a survey,,\n", []string{"line 4", "footnote", "last_row = 3"}},
		"second header":          {rows + rows, []string{"line 4", "come again"}},
		"units":                  {"firm,y,x\n,kg,ha\nA,1,2\nB,2,3\n", []string{"line 2", `"kg"`, "header_row = 1"}},
		"two full headers":       {"a,b,c\n" + rows, []string{"line 2", "header_row = 2"}},
		"no header":              {"A,1,2\nB,2,3\n", []string{"line 1", "column names", "header_row"}},
		"open quote":             {rows + "\"C,1,1\nD,1,1\n", []string{"line 4", "never closed"}},
		"quote that eats a row":  {rows + "\"C,1,1\n\"D\",1,1\n", []string{"line 4", "quote"}},
		"two encodings":          {rows + "Peña,1,1\nPe\xf1a,1,1\n", []string{"line 5", "encoding"}},
		"header only":            {"firm,y,x\n", []string{"no rows"}},
		"empty":                  {"", []string{"empty"}},
		"blank":                  {"\n \n", []string{"empty"}},
		"binary":                 {"\x89PNG\x01\x02\x03\x04\x05\x06", []string{"not text"}},
		"xls":                    {"\xd0\xcf\x11\xe0", []string{".xls", "--convert-to xlsx"}},
		"long cell":              {rows + strings.Repeat("a", maxCellBytes+1) + ",1,1\n", []string{"line 4", "64 KiB"}},
		"many columns":           {strings.Repeat("a,", maxColumns+1), []string{"line 1", "120000 columns"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readBytes("a.csv", []byte(c.text), Options{}, panel)
			wantRefusal(t, err, append(c.parts, "a.csv")...)
		})
	}
}

func TestKeysAndEvidenceSettleDoubts(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    []float64
	}{
		{"f;y\nA;1,234\n", Options{Decimal: ","}, []float64{1.234}},
		{"f;y\nA;1,234\n", Options{Thousands: ","}, []float64{1234}},
		{"f;y\nA;-1.001\n", Options{Thousands: "."}, []float64{-1001}},
		{"f;y\nA;1.234\n", Options{Decimal: "."}, []float64{1.234}},
		{"f,y\nA,1.234\n", Options{}, []float64{1.234}},
		{"f;y\nA;1,234\nB;0,234\n", Options{}, []float64{1.234, 0.234}},
		{"f;y\nA;1,234\nB;1,234,567\n", Options{}, []float64{1234, 1234567}},
		{"f;y\nA;1.234\nB;2.345,6\n", Options{}, []float64{1234, 2345.6}},
		{"f,y\nA,1\nB,2\nTotal,3\n", Options{LastRow: 4}, []float64{1, 2, 3}},
		{"f,y\nA,1\nTotal,2\nA,3\nTotal,4\n", Options{}, []float64{1, 2, 3, 4}},
		{"f,y\nA,TRUE\nB,False\n", Options{}, []float64{1, 0}},
		{"y\n1\n2\n", Options{}, []float64{1, 2}},
	} {
		got, err := readBytes("a.csv", []byte(c.text), c.options, Request{Numbers: []string{"y"}})
		wantColumns(t, got, err, numbers("y", c.want...))
	}
	_, err := readBytes("a.csv", []byte("f;y\nA;1.5\n"), Options{Decimal: ","}, Request{Numbers: []string{"y"}})
	wantRefusal(t, err, "line 2", `"1.5"`, "decimal")
}

func TestEitherTurnsToTextOnALateWord(t *testing.T) {
	got, err := readBytes("a.csv", []byte("a,b\n01,1\n,2\n3x,3\n"), Options{}, Request{})
	wantColumns(t, got, err, labels("a", "01", "", "3x"), numbers("b", 1, 2, 3))
}

func TestMatrixMayHaveNumbersForNames(t *testing.T) {
	for corner, name := range map[string]string{"id": "id", `""`: "column1"} {
		got, err := readBytes("w.csv", []byte(corner+",7,9\n7,0,1\n9,1,0\n"), Options{}, Request{})
		wantColumns(t, got, err, numbers(name, 7, 9), numbers("7", 0, 1), numbers("9", 1, 0))
	}
}

func TestRecordsSurviveTheBuffersEdge(t *testing.T) {
	const row, rows = "\"é \"\"q\"\"\r\nb\",12.5\r\n", bufferBytes/20 + 2
	for shift := range len(row) {
		text := "a" + strings.Repeat(" ", shift) + ",y\r\n" + strings.Repeat(row, rows)
		_, err := readBytes("a.csv", []byte(text+"z,?"), Options{}, Request{Numbers: []string{"y"}})
		wantRefusal(t, err, fmt.Sprintf("line %d: y holds", 2+2*rows))
	}
}

func TestUnknownColumnNamesTheNearest(t *testing.T) {
	_, err := readBytes("a.csv", []byte("LABOR,y\n1,2\n"), Options{}, Request{Numbers: []string{"labour"}})
	wantRefusal(t, err, `did you mean "LABOR"?`)
	if unknown := new(ColumnError); !errors.As(err, &unknown) || unknown.Name != "labour" {
		t.Errorf("want a ColumnError for labour, got %#v", err)
	}
}

func TestBadOptionsNameTheirKey(t *testing.T) {
	for key, options := range map[string]Options{
		"separator": {Separator: "::"}, "decimal": {Decimal: "comma"}, "thousands": {Decimal: ",", Thousands: ","},
		"encoding": {Encoding: "klingon"}, "date_order": {DateOrder: "ymd"}, "last_row": {HeaderRow: new(3), LastRow: 3}, "header_row": {HeaderRow: new(9)},
	} {
		_, err := readBytes("a.csv", []byte(cleanPanel), options, panel)
		wantRefusal(t, err, key)
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	folder := t.TempDir()
	_, err := Header(filepath.Join(folder, "none.csv"), Options{})
	wantRefusal(t, err, "none.csv", "no such file")
	_, err = Header(folder, Options{})
	wantRefusal(t, err, "folder")

	huge := filepath.Join(folder, "huge.csv")
	if err := errors.Join(os.WriteFile(huge, nil, 0o600), os.Truncate(huge, maxFileBytes+1)); err != nil {
		t.Skip("this file system has no sparse files:", err)
	}
	_, err = Header(huge, Options{})
	wantRefusal(t, err, "16 GiB")
}

func TestReadTextGivesPlainUTF8(t *testing.T) {
	path := filepath.Join(t.TempDir(), "w.gal")
	if err := os.WriteFile(path, []byte(inUTF16("é 1\r\n\r2\n", unicode.LittleEndian, unicode.UseBOM)), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadText(path); got != "é 1\n\n2\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}
