package report

import (
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// lineWidth is where sentences wrap on a terminal.
const lineWidth = 88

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
	var out strings.Builder
	if t.Title != "" {
		out.WriteString(Wrap(t.Title, "", ""))
	}
	columns, tableWidth := t.laidOut()
	if tableWidth > widestTable {
		t = t.stacked().wrapped()
		columns, _ = t.laidOut()
	}
	line := 0
	writeLine := func() {
		var text string
		for _, column := range columns {
			text += "  " + column[line]
		}
		if text = strings.TrimRight(text, " "); text != "" {
			out.WriteString(text + "\n")
		}
		line++
	}
	writeLine()
	for _, block := range t.Blocks {
		if block.Heading != "" {
			out.WriteString(Wrap(block.Heading, "", "    "))
		}
		for range block.Rows {
			writeLine()
		}
	}
	for _, note := range t.Notes {
		out.WriteString(Wrap(note, "  ", "  "))
	}
	return out.String()
}

func (t Table) laidOut() (columns [][]string, total int) {
	for j := range t.Columns {
		columns = append(columns, t.aligned(j))
		total += 2 + displayWidth(columns[j][0])
	}
	return columns, total
}

// aligned returns a column's heading and cells at one width: text to the left,
// and numbers on their decimal points.
func (t Table) aligned(j int) []string {
	var whole, fraction, interval []string
	for _, block := range t.Blocks {
		for _, row := range block.Rows {
			text := OneLine(row[j].Text)
			point := strings.IndexByte(text, '.')
			if point < 0 || t.Columns[j].IsText() {
				point = len(text)
			}
			whole, fraction = append(whole, text[:point]), append(fraction, text[point:])
			interval = append(interval, row[j].Interval)
		}
	}
	lines := []string{OneLine(t.Columns[j].Heading)}
	if t.Columns[j].IsText() {
		return pad(append(lines, whole...), false)
	}
	whole, fraction, interval = pad(whole, true), pad(fraction, false), pad(interval, false)
	for i := range whole {
		if interval[i] != "" {
			interval[i] = " " + interval[i]
		}
		lines = append(lines, whole[i]+fraction[i]+interval[i])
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
