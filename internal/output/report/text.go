package report

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const (
	// lineWidth is where sentences wrap on a terminal.
	lineWidth = 88
	// A table wider than widestTable is narrowed, and one that is still wider than widestPanel is cut into panels.
	widestTable, widestPanel = 100, 120
	widestLabel              = 48
)

// WriteText prints tables for a terminal, with a blank line after each.
func WriteText(w io.Writer, tables ...Table) error {
	var out strings.Builder
	for _, table := range tables {
		out.WriteString(table.text())
		out.WriteByte('\n')
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func (t Table) text() string {
	if t.Labelled {
		t = t.ForReaders()
	}
	var text string
	if t.Title != "" {
		text = Wrap(t.Title, "", "")
	}
	if _, width := t.laidOut(false); width <= widestTable {
		text += t.textRows(false)
	} else {
		narrowed := func(t Table) Table { return t.stacked().wrapped(widestLabel) }
		panels := []Table{t}
		if t.Compared() > 1 {
			panels = t.panels(func(panel Table) bool { _, width := narrowed(panel).laidOut(true); return width <= widestPanel })
		}
		for i, panel := range panels {
			text += onlyIf(i > 0, "\n") + narrowed(panel).textRows(t.Compared() > 1)
		}
	}
	for _, note := range slices.Concat(t.Notes, t.Glossary) {
		text += Wrap(note, "  ", "  ")
	}
	return text
}

func (t Table) textRows(breakHeadings bool) string {
	var out strings.Builder
	columns, _ := t.laidOut(breakHeadings)
	line := 0
	writeLine := func() {
		var text string
		for _, column := range columns {
			text += "  " + column[line]
		}
		text = strings.TrimRight(text, " ")
		if text != "" {
			out.WriteString(text + "\n")
		}
		line++
	}
	for len(columns) > 0 && line < len(columns[0])-t.Rows() {
		writeLine()
	}
	for _, block := range t.Blocks {
		if block.Heading != "" {
			out.WriteString(Wrap(block.Heading, "", "    "))
		}
		for range block.Rows {
			writeLine()
		}
	}
	return out.String()
}

func (t Table) laidOut(breakHeadings bool) (columns [][]string, total int) {
	headings, depth := make([][]string, len(t.Columns)), 0
	for j, column := range t.Columns {
		headings[j] = []string{OneLine(column.Heading)}
		if breakHeadings {
			headings[j] = t.headingLines(j)
		}
		depth = max(depth, len(headings[j]))
	}
	for j, heading := range headings {
		columns = append(columns, t.aligned(j, append(heading, make([]string, depth-len(heading))...)))
		total += 2 + displayWidth(columns[j][0])
	}
	return columns, total
}

// aligned returns a column's heading and cells at one width: text to the left,
// and numbers on their decimal points.
func (t Table) aligned(j int, lines []string) []string {
	var whole, fraction, interval, overhang []string
	for _, block := range t.Blocks {
		for _, row := range block.Rows {
			text, over := OneLine(row[j].Text)+row[j].Stars, ""
			point := strings.IndexByte(text, '.')
			switch {
			case t.Columns[j].IsText():
				point = len(text)
			case len(t.Columns[j].Fields) >= 3 && len(row[j].Values) < 3 && !row[j].continues:
				// A count or a test among estimates starts where they do, and moves none of them.
				point = min(len(text)-len(strings.TrimLeft(text, "-<"))+1, len(text))
				text, over = text[:point], text[point:]
			case point < 0:
				point = len(text)
			}
			whole, fraction = append(whole, text[:point]), append(fraction, text[point:])
			interval, overhang = append(interval, row[j].Interval), append(overhang, over)
		}
	}
	if t.Columns[j].IsText() {
		return pad(append(lines, whole...), false)
	}
	whole, fraction, interval = pad(whole, true), pad(fraction, false), pad(interval, false)
	for i := range whole {
		rest := fraction[i] + onlyIf(interval[i] != "", " "+interval[i])
		lines = append(lines, whole[i]+cmp.Or(overhang[i], rest))
	}
	return pad(lines, len(t.Columns[j].Fields) == 1)
}

// pad brings texts to the width of the widest, in place.
func pad(texts []string, toRight bool) []string {
	widest := 0
	for _, text := range texts {
		widest = max(widest, displayWidth(text))
	}
	for i, text := range texts {
		spaces := strings.Repeat(" ", widest-displayWidth(text))
		if toRight {
			texts[i] = spaces + text
		} else {
			texts[i] = text + spaces
		}
	}
	return texts
}

// displayWidth counts the columns that text takes on a terminal.
func displayWidth(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// Wrap breaks a sentence into terminal lines, of which the first starts with
// first and the others with rest.
func Wrap(sentence, first, rest string) string { return wrapAt(lineWidth, sentence, first, rest) }

func wrapAt(columns int, sentence, first, rest string) string {
	var out strings.Builder
	line, empty := first, true
	for word := range strings.FieldsSeq(OneLine(sentence)) {
		if !empty && displayWidth(line)+1+displayWidth(word) > columns {
			out.WriteString(line + "\n")
			line, empty = rest, true
		}
		if !empty {
			line += " "
		}
		line, empty = line+word, false
	}
	return out.String() + line + "\n"
}
