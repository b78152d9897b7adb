package report

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// WriteWorkbook writes an .xlsx file with a sheet for each table: its title,
// its header, its rows at full precision, then its notes.
func WriteWorkbook(w io.Writer, tables ...Table) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	var taken []string
	for i, t := range tables {
		name := sheetName(t.Name, taken)
		taken = append(taken, name)
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), name)
		} else {
			_, err = book.NewSheet(name)
		}
		if err == nil {
			err = t.fillSheet(book, name, bold)
		}
		if err != nil {
			return fmt.Errorf("sheet %s: %w", name, err)
		}
	}
	return book.Write(w)
}

// sheetName fits a name to Excel's rules: 31 characters, and unique in any case.
func sheetName(name string, taken []string) string {
	letters := []rune(FileName(name))
	for attempt := 1; ; attempt++ {
		suffix := ""
		if attempt > 1 || len(letters) == 0 {
			suffix = fmt.Sprintf("~%d", attempt)
		}
		candidate := string(letters[:min(len(letters), excelize.MaxSheetNameLength-len(suffix))]) + suffix
		if !slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, candidate) }) {
			return candidate
		}
	}
}

func (t Table) fillSheet(book *excelize.File, name string, bold int) error {
	sheet, err := book.NewStreamWriter(name)
	if err != nil {
		return err
	}
	records := t.records()
	for k := range records[0] {
		widest := 11
		for _, record := range records {
			widest = max(widest, displayWidth(record[k].text))
		}
		if err := sheet.SetColWidth(k+1, k+1, float64(min(widest+2, 40))); err != nil {
			return err
		}
	}
	records = append([][]field{{textField(t.Title)}}, append(records, nil)...)
	for _, note := range slices.Concat(t.Notes, t.Glossary) {
		records = append(records, []field{textField(note)})
	}
	for i, record := range records {
		var style excelize.RowOpts
		if i < 2 {
			style.StyleID = bold
		}
		if err := sheet.SetRow(fmt.Sprintf("A%d", i+1), sheetRow(record), style); err != nil {
			return err
		}
	}
	return sheet.Flush()
}

// sheetRow gives text as strings, which a spreadsheet never runs as formulas.
func sheetRow(record []field) []any {
	cells := make([]any, len(record))
	for k, value := range record {
		switch {
		case math.IsInf(value.number, 0):
			cells[k] = fixed(value.number, 0)
		case !math.IsNaN(value.number):
			cells[k] = value.number
		case value.text != "":
			cells[k] = OneLine(value.text)
		}
	}
	return cells
}
