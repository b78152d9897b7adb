package table

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// Programs other than spreadsheets write a formula without working it out.
// openpyxl and openxlsx leave its result out. XlsxWriter puts 0, and asks that
// the workbook be calculated when it is opened. excelize shows neither, so the
// sheet's XML is read here.

// A formulaColumn has the first data row, or 0, at which a column's formulas have each kind of result.
type formulaColumn struct{ none, zero, other int }

// refuseUncalculated takes zeros for placeholders only if they are all that a column's formulas give.
func (w *workbook) refuseUncalculated(collectors []*collector) error {
	sheet, awaitsCalculation := w.sheetXML()
	columns, err := w.formulaColumns(sheet)
	if err != nil {
		return damagedWorkbook(w.path, err)
	}
	for _, c := range collectors {
		found := columns[c.at+1]
		if found.none == 0 && awaitsCalculation && found.other == 0 {
			found.none = found.zero
		}
		if found.none != 0 {
			return problem.At(w.place(found.none), "%s has a formula with no saved result, as when a program wrote the workbook; "+
				"open it in Excel and save it, or in LibreOffice press Ctrl+Shift+F9 and save it", c.name)
		}
	}
	return nil
}

// sheetXML follows the package's relationships to the workbook, and the workbook's to the sheet.
func (w *workbook) sheetXML() (sheet []byte, awaitsCalculation bool) {
	part := func(name string) []byte {
		content, _ := w.file.Pkg.Load(name)
		text, _ := content.([]byte)
		return text
	}
	// The library has parsed these parts already, and refused any that is damaged.
	related := func(owner string, wanted func(id, kind string) bool) string {
		var list struct {
			Relationship []struct {
				ID     string `xml:"Id,attr"`
				Type   string `xml:",attr"`
				Target string `xml:",attr"`
			}
		}
		folder, name := path.Split(owner)
		_ = xml.Unmarshal(part(folder+"_rels/"+name+".rels"), &list)
		for _, r := range list.Relationship {
			if target, absolute := strings.CutPrefix(r.Target, "/"); wanted(r.ID, r.Type) && absolute {
				return target
			} else if wanted(r.ID, r.Type) {
				return path.Join(folder, target)
			}
		}
		return ""
	}
	var book struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	name := related("", func(_, kind string) bool { return strings.HasSuffix(kind, "/officeDocument") })
	_ = xml.Unmarshal(part(name), &book)
	for _, s := range book.Sheets {
		if s.Name == w.sheet {
			sheet = part(related(name, func(id, _ string) bool { return id == s.ID }))
		}
	}
	return sheet, book.Calculation.OnLoad
}

// A sheetRow is what a row's XML says of formulas. An address that is left out follows the one before.
type sheetRow struct {
	Number int `xml:"r,attr"`
	Cells  []struct {
		Address string `xml:"r,attr"`
		Type    string `xml:"t,attr"`
		Formula *struct {
			Kind string `xml:"t,attr"`
			// Range is the cells that an array formula fills, of which only the first holds it.
			Range string `xml:"ref,attr"`
		} `xml:"f"`
		Result *string `xml:"v"`
	} `xml:"c"`
}

var formulaTag = regexp.MustCompile(`</(\w+:)?f>`)

// formulaColumns numbers the columns from 1.
func (w *workbook) formulaColumns(sheet []byte) (map[int]formulaColumn, error) {
	if !bytes.Contains(sheet, []byte("f>")) || !formulaTag.Match(sheet) {
		return nil, nil
	}
	columns, decoder := map[int]formulaColumn{}, xml.NewDecoder(bytes.NewReader(sheet))
	decoder.CharsetReader = w.file.CharsetReader
	for line := 0; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return columns, nil
		}
		start, isStart := token.(xml.StartElement)
		if isStart && start.Name.Local == "row" {
			var row sheetRow
			err = decoder.DecodeElement(&row, &start)
			line = cmp.Or(row.Number, line+1)
			if line > w.layout.afterLine && (w.layout.lastLine == 0 || line <= w.layout.lastLine) {
				row.tally(columns, line)
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

func (r sheetRow) tally(columns map[int]formulaColumn, line int) {
	column := 0
	for _, cell := range r.Cells {
		stated, _, _ := excelize.CellNameToCoordinates(cell.Address)
		column = max(stated, column+1)
		if cell.Formula == nil {
			continue
		}
		last := column
		if _, corner, isRange := strings.Cut(cell.Formula.Range, ":"); isRange && cell.Formula.Kind == "array" {
			last, _, _ = excelize.CellNameToCoordinates(corner)
		}
		for j := column; j <= max(column, last); j++ {
			found := columns[j]
			first := &found.other
			switch {
			case cell.Type == "inlineStr":
			// A formula that gave "" has the type of text, and an empty result.
			case cell.Result == nil || *cell.Result == "" && cell.Type != "str":
				first = &found.none
			case *cell.Result == "0":
				first = &found.zero
			}
			*first = cmp.Or(*first, line)
			columns[j] = found
		}
	}
}
