package report

import (
	"archive/zip"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Lengths are in twentieths of a point, on A4 with margins of an inch, and sizes of type in half points.
const (
	paperShort, paperLong, paperMargin = 11906, 16838, 1440
	largestType, smallestType          = 20, 16
	// A character of Times, with its share of a cell's margins, is about this long for each half point of size.
	characterLength = 5
)

const (
	openXML       = "http://schemas.openxmlformats.org/"
	wordNamespace = openXML + "wordprocessingml/2006/main"
	contentTypes  = `<Types xmlns="` + openXML + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Override PartName="/word/document.xml" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>`
	relationships = `<Relationships xmlns="` + openXML + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + openXML + `officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/></Relationships>`
)

// WriteWord writes a .docx file (ECMA-376). Its pages lie on their side if a table needs that,
// and a table that is still too wide is cut into panels.
func WriteWord(w io.Writer, tables ...Table) error {
	across, down, orientation := paperShort, paperLong, "portrait"
	fits := func(t Table) bool { return t.wordCharacters()*smallestType*characterLength <= across-2*paperMargin }
	if slices.ContainsFunc(tables, func(t Table) bool { return !fits(t.ForReaders()) }) {
		across, down, orientation = paperLong, paperShort, "landscape"
	}
	var body strings.Builder
	for _, t := range tables {
		for i, panel := range t.ForReaders().panels(fits) {
			if i > 0 {
				panel.Title += " (continued)"
			}
			panel.writeWord(&body, across-2*paperMargin)
		}
	}
	document := fmt.Sprintf(`<w:document xmlns:w="%s"><w:body>%s<w:sectPr><w:pgSz w:w="%d" w:h="%d" w:orient="%s"/>`+
		`<w:pgMar w:top="%[6]d" w:right="%[6]d" w:bottom="%[6]d" w:left="%[6]d" w:header="720" w:footer="720" w:gutter="0"/></w:sectPr></w:body></w:document>`,
		wordNamespace, body.String(), across, down, orientation, paperMargin)
	archive := zip.NewWriter(w)
	for _, part := range [][2]string{{"[Content_Types].xml", contentTypes}, {"_rels/.rels", relationships}, {"word/document.xml", document}} {
		file, err := archive.Create(part[0])
		if err == nil {
			_, err = io.WriteString(file, xml.Header+part[1])
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

// wordWidths gives each column's characters. Word wraps a long text by itself.
func (t Table) wordWidths() (widths []int) {
	t = t.stacked()
	for j, column := range t.Columns {
		widest := t.cellWidth(j)
		if column.IsText() {
			widest = min(widest, 30)
		}
		for word := range strings.FieldsSeq(column.Heading) {
			// Capitals are half as wide again.
			widest = max(widest, displayWidth(word)+len(strings.Map(onlyCapitals, word))/2)
		}
		widths = append(widths, widest+1)
	}
	return widths
}

func onlyCapitals(r rune) rune {
	if r < 'A' || r > 'Z' {
		return -1
	}
	return r
}

func (t Table) wordCharacters() (total int) {
	for _, width := range t.wordWidths() {
		total += width
	}
	return total
}

func (t Table) writeWord(out *strings.Builder, room int) {
	widths, characters := t.wordWidths(), t.wordCharacters()
	size := max(min(largestType, room/(characters*characterLength)), smallestType)
	each := min(room/characters, 3*size*characterLength/2)
	fmt.Fprintf(out, `<w:p><w:pPr><w:keepNext/><w:spacing w:before="240" w:after="80"/></w:pPr>%s</w:p>`, wordRun(t.Title, largestType+2, "<w:b/>", ""))
	fmt.Fprintf(out, `<w:tbl><w:tblPr><w:tblW w:w="%d" w:type="dxa"/><w:tblLayout w:type="fixed"/>`+
		`<w:tblCellMar><w:left w:w="30" w:type="dxa"/><w:right w:w="30" w:type="dxa"/></w:tblCellMar></w:tblPr><w:tblGrid>`, each*characters)
	for _, width := range widths {
		fmt.Fprintf(out, `<w:gridCol w:w="%d"/>`, each*width)
	}
	out.WriteString("</w:tblGrid>")
	for _, row := range t.stacked().grid() {
		out.WriteString("<w:tr><w:trPr><w:cantSplit/>" + onlyIf(row.isHead, "<w:tblHeader/>") + "</w:trPr>")
		for j, cell := range row.cells {
			width := widths[j]
			if cell.span > 1 {
				width = characters
			}
			out.WriteString(row.word(cell, each*width, size))
		}
		out.WriteString("</w:tr>")
	}
	fmt.Fprintf(out, `</w:tbl><w:p><w:pPr><w:spacing w:before="80"/></w:pPr>%s</w:p>`, wordRun(strings.Join(t.Notes, " "), smallestType, "", ""))
}

func (r gridRow) word(cell gridCell, width, size int) string {
	const rule = ` w:val="single" w:sz="6" w:space="0" w:color="000000"/>`
	runs := wordRun(cell.text, size, onlyIf(r.isHeading, "<w:i/>"), "") + wordRun(cell.stars, size, "", `<w:vertAlign w:val="superscript"/>`) +
		wordRun(onlyIf(cell.after != "", " "+cell.after), size, "", "")
	return fmt.Sprintf(`<w:tc><w:tcPr><w:tcW w:w="%d" w:type="dxa"/><w:gridSpan w:val="%d"/><w:tcBorders>%s</w:tcBorders></w:tcPr>`+
		`<w:p><w:pPr>%s<w:spacing w:before="0" w:after="0" w:line="240" w:lineRule="auto"/><w:jc w:val="%s"/><w:rPr><w:sz w:val="%d"/></w:rPr></w:pPr>%s</w:p></w:tc>`,
		width, cell.span, onlyIf(r.ruleAbove, "<w:top"+rule)+onlyIf(r.ruleBelow, "<w:bottom"+rule), onlyIf(r.keepsNext, "<w:keepNext/>"), cell.align, size, runs)
}

// wordRun takes its face and its position apart, since the schema has the size between them.
func wordRun(text string, size int, face, position string) string {
	if text == "" {
		return ""
	}
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(OneLine(text))) // a Builder does not fail
	return fmt.Sprintf(`<w:r><w:rPr><w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman"/>%s<w:sz w:val="%d"/>%s</w:rPr><w:t xml:space="preserve">%s</w:t></w:r>`,
		face, size, position, escaped.String())
}

func onlyIf(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
