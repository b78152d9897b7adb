package report

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// A Format is one way to write tables.
type Format struct {
	Name, Extension string
	Write           func(w io.Writer, tables ...Table) error
}

// Formats lists them all, the terminal's first.
func Formats() []Format {
	return []Format{
		{"text", ".txt", WriteText},
		{"csv", ".csv", WriteCSV},
		{"markdown", ".md", WriteMarkdown},
		{"latex", ".tex", WriteLaTeX},
		{"xlsx", ".xlsx", WriteWorkbook},
	}
}

// SaveTables writes each table to a folder as CSV, Markdown and LaTeX, and all
// of them as tables.xlsx.
func SaveTables(folder string, tables []Table) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, format := range Formats() {
		switch format.Name {
		case "text":
		case "xlsx":
			if err := format.Save(filepath.Join(folder, "tables.xlsx"), tables...); err != nil {
				return err
			}
		default:
			for _, table := range tables {
				if err := format.Save(filepath.Join(folder, FileName(table.Name)+format.Extension), table); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Save writes tables to a file, which is left alone if they cannot be rendered.
func (f Format) Save(path string, tables ...Table) error {
	var content bytes.Buffer
	if err := f.Write(&content, tables...); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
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
