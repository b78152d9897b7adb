package report

import (
	"io"
	"slices"
	"strings"
)

// A Format is one way to write tables.
type Format struct {
	Name, Extension string
	Write           func(w io.Writer, tables ...Table) error
}

var (
	csvFormat      = Format{"csv", ".csv", WriteCSV}
	markdownFormat = Format{"markdown", ".md", WriteMarkdown}
	latexFormat    = Format{"latex", ".tex", WriteLaTeX}
)

// Formats lists them all, the terminal's first.
func Formats() []Format {
	return []Format{{"text", ".txt", WriteText}, csvFormat, markdownFormat, latexFormat,
		{"xlsx", ".xlsx", WriteWorkbook}, {"docx", ".docx", WriteWord}, {"html", ".html", WriteHTML}}
}

// A File is a name in some folder, and a way to write its content.
type File struct {
	Name  string
	Write func(w io.Writer) error
}

// mostWordRows keeps the lists of firms out of tables.docx.
const mostWordRows = 200

// Files gives each table as CSV, Markdown and LaTeX, all of them as tables.xlsx, and all but the longest as tables.docx.
func Files(tables []Table) []File {
	short := slices.DeleteFunc(slices.Clone(tables), func(t Table) bool { return t.Rows() > mostWordRows })
	files := []File{
		{"tables.xlsx", func(w io.Writer) error { return WriteWorkbook(w, tables...) }},
		{"tables.docx", func(w io.Writer) error { return WriteWord(w, short...) }},
	}
	for _, table := range tables {
		for _, format := range []Format{csvFormat, markdownFormat, latexFormat} {
			files = append(files, File{FileName(table.Name) + format.Extension, func(w io.Writer) error { return format.Write(w, table) }})
		}
	}
	return files
}

// FileName replaces what some file system or LaTeX's \input would refuse.
func FileName(name string) string {
	return strings.Map(func(r rune) rune {
		if r <= ' ' || strings.ContainsRune(`/\:*?"'<>|%#&$^~{}[]`, r) {
			return '-'
		}
		return r
	}, name)
}
