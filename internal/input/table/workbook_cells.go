package table

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

func (w *workbook) fill(collectors []*collector) (notes []string, err error) {
	defer blameFile(&err, w.path, damagedWorkbook)
	hidden := 0
	next := w.records(w.sheet, &hidden)
	merged, err := w.mergedCells()
	if err != nil {
		return nil, err
	}
	if err := w.refuseUncalculated(collectors); err != nil {
		return nil, err
	}
	notes, err = w.layout.walk(next, collectors, func(r *record) error {
		for _, c := range collectors {
			if err := w.add(c, r, merged); err != nil {
				return err
			}
		}
		return nil
	})
	if hidden > 0 {
		notes = append(notes, fmt.Sprintf("rows that are hidden or filtered out (%d) are read like the others; choose rows with where under [data]", hidden))
	}
	return notes, err
}

// An area is a range of merged cells, by columns and rows from 1.
type area struct {
	name                     string
	left, top, right, bottom int
}

// mergedCells also parses the whole sheet, and so finds the damage at which the
// reader of rows would stop in silence.
func (w *workbook) mergedCells() ([]area, error) {
	ranges, err := w.file.GetMergeCells(w.sheet, true)
	if err != nil {
		return nil, damagedWorkbook(w.path, err)
	}
	areas := make([]area, len(ranges))
	for i, merged := range ranges {
		a := &areas[i]
		a.name = merged.GetStartAxis() + ":" + merged.GetEndAxis()
		a.left, a.top, err = excelize.CellNameToCoordinates(merged.GetStartAxis())
		if err == nil {
			a.right, a.bottom, err = excelize.CellNameToCoordinates(merged.GetEndAxis())
		}
		if err != nil {
			return nil, damagedWorkbook(w.path, err)
		}
	}
	return areas, nil
}

func (w *workbook) add(c *collector, r *record, merged []area) error {
	address, err := excelize.CoordinatesToCellName(c.at+1, r.line)
	if err != nil {
		return damagedWorkbook(w.path, err)
	}
	var cell []byte
	if c.at < len(r.cells) {
		cell = r.cells[c.at]
	}
	if len(cell) == 0 {
		return w.addEmpty(c, r.line, address, merged)
	}
	kind, err := w.file.GetCellType(w.sheet, address)
	if err != nil {
		return damagedWorkbook(w.path, err)
	}
	if kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber {
		return c.addText(cell, r.line)
	}
	value, err := strconv.ParseFloat(string(cell), 64)
	if err != nil {
		return c.addText(cell, r.line)
	}
	if value < 0 || !w.showsDate(address) {
		return c.addNumber(value, Double, r.line)
	}
	moment, err := excelize.ExcelDateToTime(value, w.from1904)
	if err != nil {
		return damagedWorkbook(w.path, err)
	}
	date := []byte(isoDate(moment.Round(time.Second)))
	if c.role == asNumbers {
		return c.addWord(date, r.line, "the cell is formatted as a date; if Excel turned a number into it, type the number again")
	}
	return c.addText(date, r.line)
}

// addEmpty refuses the cells that are empty in the file but not on the screen.
func (w *workbook) addEmpty(c *collector, line int, address string, merged []area) error {
	for _, a := range merged {
		if column := c.at + 1; a.left <= column && column <= a.right && a.top <= line && line <= a.bottom {
			if value, _ := w.file.GetCellValue(w.sheet, address); value != "" {
				return problem.At(w.place(line), "%s lies in the merged cells %s; unmerge them and give each row its own value", c.name, a.name)
			}
		}
	}
	return c.addMissing(line)
}

func (w *workbook) showsDate(address string) bool {
	id, _ := w.file.GetCellStyle(w.sheet, address)
	isDate, known := w.isDateStyle[id]
	if !known {
		// A workbook with no styles has no dates.
		if style, err := w.file.GetStyle(id); err == nil {
			isDate = isDateFormat(style)
		}
		w.isDateStyle[id] = isDate
	}
	return isDate
}

// isDateFormat goes by ECMA-376 part 1, 18.8.30 and 18.8.31. A time of day or a
// duration is left as a number.
func isDateFormat(style *excelize.Style) bool {
	if style.CustomNumFmt == nil {
		id := style.NumFmt
		return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 54 || id == 57 || id == 58
	}
	code := strings.ToLower(*style.CustomNumFmt)
	// m is a month, except beside hours, seconds or digits.
	var hasM, isNumber bool
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case 'y', 'd':
			return true
		case 'm':
			hasM = true
		case 'h', 's', '0', '#':
			isNumber = true
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + strings.IndexByte(code[i+1:]+`"`, '"')
		case '[':
			isNumber = isNumber || strings.HasPrefix(code[i:], "[h")
			i += strings.IndexByte(code[i:]+"]", ']')
		}
	}
	return hasM && !isNumber
}
