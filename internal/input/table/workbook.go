package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
)

// A workbook is one sheet of an .xlsx file. It gives the values as they are
// stored, and not as they are shown.
type workbook struct {
	description
	file   *excelize.File
	path   string
	sheet  string
	layout layout
	// isDateStyle remembers which cell styles show a date.
	isDateStyle map[int]bool
	from1904    bool
}

func damagedWorkbook(path string, cause error) error {
	return problem.At(path, "this workbook is cut short or damaged (%v); copy it again, or save it again as .xlsx", cause)
}

func openWorkbook(in input, options Options) (_ source, err error) {
	defer blameFile(&err, in.path, damagedWorkbook)
	if err := checkArchive(in); err != nil {
		return nil, err
	}
	// With both limits equal nothing is unpacked to disk.
	file, err := excelize.OpenReader(in.from(0), excelize.Options{RawCellValue: true, UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, damagedWorkbook(in.path, err)
	}
	if err := checkCells(file, in.path); err != nil {
		return nil, err
	}
	w := &workbook{file: file, path: in.path, isDateStyle: map[int]bool{}}
	if properties, err := file.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		w.from1904 = *properties.Date1904
	}
	if w.sheet, err = w.chooseSheet(options.Sheet); err != nil {
		return nil, err
	}
	w.name, w.unit, w.pointIsUsual = fmt.Sprintf("%s, sheet %q", in.path, w.sheet), "row", true
	sample, err := takeSample(w.records(w.sheet, nil), options)
	if err != nil {
		return nil, err
	}
	if w.layout, err = findLayout(&w.description, sample, options, 0); err != nil {
		return nil, err
	}
	return w, nil
}

// blameFile turns a library's panic on a damaged file into a message about the file.
func blameFile(err *error, path string, damaged func(string, error) error) {
	if cause := recover(); cause != nil {
		*err = damaged(path, fmt.Errorf("%v", cause))
	}
}

func (w *workbook) close() {
	_ = w.file.Close() // it only removes temporary files, and there are none
}

// chooseSheet takes the named sheet, or else the only visible one that has a table of numbers.
func (w *workbook) chooseSheet(named string) (string, error) {
	sheets := w.file.GetSheetList()
	if named != "" {
		for _, sheet := range sheets {
			if strings.EqualFold(sheet, named) {
				return sheet, nil
			}
		}
		return "", problem.InKey("data.sheet", "%s has no sheet %q; %s", w.path, named, suggest.Hint(named, sheets))
	}
	if len(sheets) == 1 {
		return sheets[0], nil
	}
	if len(sheets) == 0 {
		return "", problem.At(w.path, "the workbook has no sheets; save it again as .xlsx")
	}
	tables := slices.DeleteFunc(slices.Clone(sheets), func(sheet string) bool { return !w.hasTable(sheet) })
	if len(tables) == 1 {
		w.notes = append(w.notes, fmt.Sprintf("sheet %q is read, as the only one of %d that shows a table of numbers", tables[0], len(sheets)))
		return tables[0], nil
	}
	if len(tables) == 0 {
		tables = sheets
	}
	return "", problem.At(w.path, "the data could be on any of the sheets %q; choose one under [data], such as sheet = %q", tables, tables[0])
}

func (w *workbook) hasTable(sheet string) bool {
	if visible, _ := w.file.GetSheetVisible(sheet); !visible {
		return false
	}
	sample, _ := takeSample(w.records(sheet, nil), Options{}) // a chart has no rows to give
	rows := 0
	for _, r := range sample {
		if len(r.cells) > 1 && slices.ContainsFunc(r.cells, isNumber) {
			rows++
		}
	}
	return rows > 1
}

// records reads a sheet's rows in turn, and counts the hidden ones if asked.
func (w *workbook) records(sheet string, hidden *int) recordReader {
	rows, err := w.file.Rows(sheet)
	var r record
	return func() (*record, error) {
		if err == nil && !rows.Next() {
			err = rows.Error()
			if err == nil {
				return nil, nil
			}
		}
		var cells []string
		isHidden := err == nil && rows.GetRowOpts().Hidden
		if err == nil {
			cells, err = rows.Columns(excelize.Options{RawCellValue: true})
		}
		if err != nil {
			return nil, damagedWorkbook(w.path, err)
		}
		r.line, r.cells = r.line+1, r.cells[:0]
		for _, cell := range cells {
			r.cells = append(r.cells, trim([]byte(cell)))
		}
		if hidden != nil && isHidden && len(cells) > 0 {
			*hidden++
		}
		return &r, nil
	}
}
