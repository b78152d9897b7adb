package table

import (
	"bytes"
	"compress/gzip"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestPeriodsAndZonesOfPandas(t *testing.T) {
	dates := []string{"1969-12-31", "2020-04-01", "2020-11-27"}
	want := []Column{
		numbers("Y", 1969, 2020, 2020), labels("Y", "1969", "2020", "2020"), labels("Q", "1969Q4", "2020Q2", "2020Q4"),
		labels("Q-MAR", "1970Q3", "2021Q1", "2021Q3"), labels("M", "1969-12", "2020-04", "2020-11"),
		labels("W", "1970-01-04", "2020-04-05", "2020-11-29"), labels("W-WED", "1969-12-31", "2020-04-01", "2020-12-02"),
		labels("B", dates...), labels("D", dates...), labels("h", dates...), labels("london", dates...), labels("offset", dates...),
	}
	request := Request{Numbers: []string{"Y"}}
	for _, column := range want[1:] {
		request.Labels = append(request.Labels, column.Name)
	}
	got, err := Read("testdata/pandas.parquet", Options{}, request)
	wantColumns(t, got, err, want...)

	got, err = Read("testdata/arrow.parquet", Options{}, Request{})
	wantColumns(t, got, err, numbers("y", 1.5, 2.5, 4), numbers("x", 2.5, 3.5, 3), labels("tokyo", dates...))
	if len(got.Unusable) != 6 {
		t.Errorf("the unusable columns are %q", got.Unusable)
	}
}

func TestMissingCodesMatchAsTheFileStoresThem(t *testing.T) {
	both := []string{"half", "single"}
	got, err := Read("testdata/pandas.parquet", Options{Missing: []string{"-99.9", "999999999"}}, Request{Numbers: both, Labels: both})
	wantColumns(t, got, err,
		numbers("half", 0.0999755859375, nan, 0x1p-24), numbers("single", float64(float32(0.1)), nan, nan),
		labels("half", "0.1", "", "0.00000006"), labels("single", "0.1", "", ""))
	if got.Precision("half") != Half || got.Precision("single") != Single {
		t.Errorf("precisions: %+v", got.Columns)
	}

	const text = "id,x\n906000000000000001,-99.90000152587891\n906000000000000002,1000000000\n"
	options := Options{Missing: []string{"-99.9", "999999999", "906000000000000002"}}
	got, err = readBytes("a.csv", []byte(text), options, Request{Numbers: []string{"x"}, Labels: []string{"id"}})
	wantColumns(t, got, err, numbers("x", nan, 1e9), labels("id", "906000000000000001", ""))
}

func TestEveryHalfFloatIsStoredAsItself(t *testing.T) {
	for bits := uint16(1); bits < 0x7bff; bits++ {
		value, next := halfFloat(bits), halfFloat(bits+1)
		if Half.Stored(0.51*value+0.49*next) != value || Half.Stored(-0.49*value-0.51*next) != -next {
			t.Fatalf("between %v and %v", value, next)
		}
	}
}

func TestPlaceholdersForResultsAreRefused(t *testing.T) {
	read := func(onLoad bool, cells string) (*Table, error) {
		content := writeWorkbook(t, func(f *excelize.File) error {
			return f.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &onLoad})
		})
		content = editSheetXML(t, content, func(sheet []byte) []byte {
			return bytes.Replace(sheet, []byte("</sheetData>"), []byte(cells+"</sheetData>"), 1)
		})
		return readBytes("a.xlsx", content, Options{}, Request{Numbers: []string{"x"}})
	}
	const zero, six = `<row r="6"><c r="E6"><f>1-1</f><v>0</v></c></row>`, `<row r="7"><c r="E7"><f>2*3</f><v>6</v></c></row>`
	got, err := read(false, zero)
	wantColumns(t, got, err, numbers("x", 5, nan, 0))
	got, err = read(true, zero+six)
	wantColumns(t, got, err, numbers("x", 5, nan, 0, 6))
	for _, cells := range []string{
		zero, `<row r="6"><c r="E6" t="str"><f>2*3</f></c></row>`,
		`<row r="6"><c r="D6"><f t="array" ref="D6:E6">D4:E4</f><v>0</v></c><c r="E6"><v>0</v></c></row>`,
	} {
		_, err = read(true, cells)
		wantRefusal(t, err, "row 6", "no saved result")
	}
}

func TestFormatsThatShowDates(t *testing.T) {
	for code, want := range map[string]bool{
		"mmm": true, "[$-409]mmmm": true, "mm": true, "yyyy": true,
		"mm:ss": false, "[h]:mm": false, "h:mm AM/PM": false, `0.0 "m"`: false, "0.0,,m": false, "General": false,
	} {
		if isDateFormat(&excelize.Style{CustomNumFmt: &code}) != want {
			t.Errorf("%s: want %v", code, want)
		}
	}
}

func TestFilesWithNoNames(t *testing.T) {
	want := []Column{labels("column1", "A b", "C d"), numbers("column2", 1.5, 2.5), numbers("column3", nan, 4)}
	got, err := readBytes("a.txt", []byte("A b,1.5,\nC d,2.5,4\n"), Options{HeaderRow: new(0)}, Request{})
	wantColumns(t, got, err, want...)

	names := []string{"y", "x"}
	for text, options := range map[string]Options{
		"  1 2\n  3 4\n": {Columns: names}, "# y x\n1 2\n3 4\n": {Columns: names}, "sep=;\n1;2\n3;4\n": {Columns: names},
		"Farms\na;b\n1;2\n3;4\n": {HeaderRow: new(2), Columns: names}, "y,x\n1,2\n3,4\n": {HeaderRow: new(0)},
	} {
		got, err = readBytes("a.txt", []byte(text), options, Request{})
		wantColumns(t, got, err, numbers("y", 1, 3), numbers("x", 2, 4))
	}
	for text, part := range map[string]string{"1,2,3\n4,5,6\n": "gives 2 names", "a,b\n1,2\n3,4\n": "header_row = 1", "1,2\n3,4\n5\n7,8\n": "the table has 2"} {
		_, err = readBytes("a.txt", []byte(text), Options{Columns: names}, Request{})
		wantRefusal(t, err, part)
	}
}

func zipped(t *testing.T, content string) []byte {
	t.Helper()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write([]byte(content))
	must(t, err)
	must(t, writer.Close())
	return packed.Bytes()
}

func TestGzip(t *testing.T) {
	// More than one buffer, and a last row that forces a second pass.
	const rows = bufferBytes / 6
	packed := zipped(t, "y;x\n"+strings.Repeat("1,25;2\n", rows)+"3;a\n")
	got, err := readBytes("a.csv.gz", packed, Options{}, Request{})
	wantColumns(t, got, err, numbers("y", append(slices.Repeat([]float64{1.25}, rows), 3)...), labels("x", append(slices.Repeat([]string{"2"}, rows), "a")...))
	_, err = readBytes("a.csv.gz", packed[:len(packed)-3], Options{}, Request{})
	wantRefusal(t, err, "cut short")
}

func TestOtherFormatsGetTheLineThatConvertsThem(t *testing.T) {
	for _, c := range []struct {
		name    string
		content []byte
		line    string
	}{
		{"my farms.rds", zipped(t, "X\n\x00\x00\x00\x03"), `write.csv(readRDS("my farms.rds"), "my farms.csv", row.names = FALSE)`},
		{"a.RDS", []byte("\xfd7zXZ\x00"), `readRDS("a.RDS")`},
		{"a.RData", zipped(t, "RDX3\nX\n"), `get(load("a.RData")[1])`},
		{"a.csv.xz", []byte("\xfd7zXZ\x00"), "unpack it"},
		{"a.xls", []byte("\xd0\xcf\x11\xe0"), `soffice --headless --convert-to xlsx "a.xls"`},
	} {
		_, err := readBytes(c.name, c.content, Options{}, Request{})
		wantRefusal(t, err, c.line)
	}
}
