package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeWorkbook makes a sheet with a title and a table from B3, and lets edit change it.
func writeWorkbook(t *testing.T, edit func(*excelize.File) error) []byte {
	t.Helper()
	file := excelize.NewFile()
	must(t, edit(file))
	for address, row := range map[string][]any{
		"A1": {"Farms in 2001"},
		"B3": {"firm", "when", "y", "x"},
		"B4": {"007", time.Date(2001, 3, 31, 0, 0, 0, 0, time.UTC), 1.234, 5, nil, "a remark"},
		"B5": {12, time.Date(2001, 6, 30, 0, 0, 0, 0, time.UTC), "2.5"},
	} {
		must(t, file.SetSheetRow("Sheet1", address, &row))
	}
	code := `0.0 "days";[Red]0.0`
	rounded, err := file.NewStyle(&excelize.Style{CustomNumFmt: &code})
	must(t, err)
	must(t, file.SetCellStyle("Sheet1", "D4", "D4", rounded))
	must(t, edit(file))
	content, err := file.WriteToBuffer()
	must(t, err)
	return content.Bytes()
}

func unedited(*excelize.File) error { return nil }

func addSheet(rows ...[]int) func(*excelize.File) error {
	return func(file *excelize.File) error {
		_, err := file.NewSheet("Other")
		for i, row := range rows {
			if err == nil {
				err = file.SetSheetRow("Other", fmt.Sprint("A", i+1), &row)
			}
		}
		return err
	}
}

var farms = Request{Numbers: []string{"y", "x"}, Labels: []string{"firm", "when"}}

func TestWorkbookGivesStoredValuesAndDates(t *testing.T) {
	yes := true
	for name, c := range map[string]struct {
		edit    func(*excelize.File) error
		options Options
		note    string
	}{
		"plain":       {unedited, Options{}, "column names are on row 3"},
		"empty sheet": {addSheet(), Options{}, `sheet "Sheet1" is read`},
		"named sheet": {addSheet([]int{1, 2}, []int{3, 4}), Options{Sheet: "sheet1"}, ""},
		"hidden row":  {func(f *excelize.File) error { return f.SetRowVisible("Sheet1", 5, false) }, Options{}, "hidden"},
		"1904": {func(f *excelize.File) error {
			return f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &yes})
		}, Options{}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := readBytes("a.xlsx", writeWorkbook(t, c.edit), c.options, farms)
			wantColumns(t, got, err, numbers("y", 1.234, 2.5), numbers("x", 5, nan), labels("firm", "007", "12"), labels("when", "2001-03-31", "2001-06-30"))
			wantNote(t, got, c.note)
		})
	}
}

func TestDecimalKeyLeavesAWorkbooksOwnNumbersAlone(t *testing.T) {
	content := writeWorkbook(t, func(f *excelize.File) error { return f.SetCellStr("Sheet1", "D5", "1.234") })
	got, err := readBytes("a.xlsx", content, Options{Decimal: ","}, Request{Numbers: []string{"y"}})
	wantColumns(t, got, err, numbers("y", 1.234, 1234))
}

func TestDoubtfulWorkbooksAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		edit  func(*excelize.File) error
		parts []string
	}{
		"two tables": {addSheet([]int{1, 2}, []int{3, 4}), []string{`"Other"`, `sheet = "Sheet1"`}},
		"merged":     {func(f *excelize.File) error { return f.MergeCell("Sheet1", "E4", "E5") }, []string{"row 5", "E4:E5"}},
		"total":      {func(f *excelize.File) error { return f.SetCellStr("Sheet1", "B6", "Total") }, []string{"row 6", "last_row = 5"}},
		"footnote":   {func(f *excelize.File) error { return f.SetCellStr("Sheet1", "B7", "Source: us") }, []string{"row 7", "last_row = 5"}},
		"date for a number": {
			func(f *excelize.File) error {
				return f.SetCellValue("Sheet1", "E5", time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC))
			},
			[]string{`sheet "Sheet1", row 5`, "formatted as a date"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readBytes("a.xlsx", writeWorkbook(t, c.edit), Options{}, farms)
			wantRefusal(t, err, c.parts...)
		})
	}
	_, err := readBytes("a.xlsx", writeWorkbook(t, unedited), Options{Sheet: "Shet1"}, farms)
	wantRefusal(t, err, "data.sheet", `did you mean "Sheet1"?`)
}

// editSheetXML rewrites the sheet as no library would.
func editSheetXML(t *testing.T, content []byte, edit func([]byte) []byte) []byte {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	must(t, err)
	var edited bytes.Buffer
	writer := zip.NewWriter(&edited)
	for _, part := range archive.File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			must(t, writer.Copy(part))
			continue
		}
		reader, err := part.Open()
		must(t, err)
		sheet, err := io.ReadAll(reader)
		must(t, err)
		out, err := writer.Create(part.Name)
		must(t, err)
		_, err = out.Write(edit(sheet))
		must(t, err)
	}
	must(t, writer.Close())
	return edited.Bytes()
}

func TestFormulasGiveTheirSavedResults(t *testing.T) {
	withCell := func(cell string) []byte {
		return editSheetXML(t, writeWorkbook(t, unedited), func(sheet []byte) []byte {
			return bytes.Replace(sheet, []byte("</row></sheetData>"), []byte(cell+"</row></sheetData>"), 1)
		})
	}
	request := Request{Numbers: []string{"x"}}
	for cell, want := range map[string]float64{
		`<c r="E5"><f>2*3</f><v>6</v></c>`: 6, `<c r="E5" t="str"><f>""</f><v></v></c>`: nan, `<c r="E5" t="e"><f>NA()</f><v>#N/A</v></c>`: nan,
	} {
		got, err := readBytes("a.xlsx", withCell(cell), Options{}, request)
		wantColumns(t, got, err, numbers("x", 5, want))
	}
	_, err := readBytes("a.xlsx", withCell(`<c r="E5"><f>2*3</f><v/></c>`), Options{}, request)
	wantRefusal(t, err, "row 5", "no saved result")
}

func TestDamagedWorkbooksAreRefused(t *testing.T) {
	content := writeWorkbook(t, unedited)
	_, err := readBytes("a.xlsx", content[:len(content)/2], Options{}, farms)
	wantRefusal(t, err, "cut short")
	lastRowLost := editSheetXML(t, content, func(sheet []byte) []byte { return sheet[:bytes.LastIndex(sheet, []byte("<row"))] })
	_, err = readBytes("a.xlsx", lastRowLost, Options{}, farms)
	wantRefusal(t, err, "cut short")
}

func TestWorkbookOverTheLimitIsRefusedUnopened(t *testing.T) {
	var content bytes.Buffer
	writer := zip.NewWriter(&content)
	_, err := writer.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: maxWorkbookBytes + 1})
	must(t, err)
	must(t, writer.Close())
	_, err = readBytes("a.xlsx", content.Bytes(), Options{}, farms)
	wantRefusal(t, err, "256 MiB", "CSV")
}

func TestSheetOfFarFlungCellsIsRefused(t *testing.T) {
	var rows []byte
	for row := 6; row < 700; row++ {
		rows = fmt.Appendf(rows, `<row r="%d"><c r="XFD%d" s="1"/></row>`, row, row)
	}
	content := editSheetXML(t, writeWorkbook(t, unedited), func(sheet []byte) []byte {
		return bytes.Replace(sheet, []byte("</sheetData>"), append(rows, "</sheetData>"...), 1)
	})
	_, err := readBytes("a.xlsx", content, Options{}, farms)
	wantRefusal(t, err, "10000000 cells", "CSV")
}
