package report

import (
	"io"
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
	return []Format{{"text", ".txt", WriteText}, csvFormat, markdownFormat, latexFormat, {"xlsx", ".xlsx", WriteWorkbook}}
}

// A File is a name in some folder, and a way to write its content.
type File struct {
	Name  string
	Write func(w io.Writer) error
}

// Files gives each table as CSV, Markdown and LaTeX, and all of them as tables.xlsx.
func Files(tables []Table) []File {
	files := []File{{"tables.xlsx", func(w io.Writer) error { return WriteWorkbook(w, tables...) }}}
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
