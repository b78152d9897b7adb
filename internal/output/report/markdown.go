package report

import (
	"io"
	"strings"
)

// WriteMarkdown writes tables in the pipe style of GitHub and Pandoc.
func WriteMarkdown(w io.Writer, tables ...Table) error {
	var out strings.Builder
	line := func(cells []string) { out.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	for _, t := range tables {
		t = t.ForReaders()
		out.WriteString("### " + markdownText(t.Title) + "\n\n")
		headings, rules := make([]string, len(t.Columns)), make([]string, len(t.Columns))
		for j, column := range t.Columns {
			headings[j], rules[j] = markdownText(column.Heading), "--:"
			if column.IsText() {
				rules[j] = ":--"
			}
		}
		line(headings)
		line(rules)
		for _, block := range t.Blocks {
			if block.Heading != "" {
				cells := make([]string, len(t.Columns))
				cells[0] = "**" + markdownText(block.Heading) + "**"
				line(cells)
			}
			for _, row := range block.Rows {
				cells := make([]string, len(row))
				for j, cell := range row {
					cells[j] = markdownText(cell.String())
				}
				line(cells)
			}
		}
		for _, note := range t.Notes {
			out.WriteString("\n" + markdownText(note) + "\n")
		}
		out.WriteByte('\n')
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func markdownText(text string) string {
	var out strings.Builder
	for _, r := range OneLine(text) {
		if strings.ContainsRune("\\`*_[]<>|&~^$#@", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
