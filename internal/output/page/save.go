package page

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

const (
	pageFile  = store.ReportFile
	tablesDir = store.ReportTablesDir
	plotsDir  = store.ReportPlotsDir
	// listFile names the files that the last report wrote in its folder.
	listFile = ".written"
)

// Save writes the page, its tables and its plots to the run folder, and returns the page's path.
func (p *Page) Save() (string, error) {
	var tables []report.Table
	var plots []report.File
	sections := p.document.Sections
	if p.document.Differences != nil {
		sections = append([]*section{p.document.Differences}, sections...)
	}
	for _, section := range sections {
		for _, part := range section.Parts {
			if part.Table != nil {
				tables = append(tables, *part.Table)
			}
			if f := part.Figure; f != nil {
				pdf, err := f.PDF()
				if err != nil {
					return "", fmt.Errorf("plot %s: %w", f.Name, err)
				}
				plots = append(plots, fileOf(report.FileName(f.Name)+".svg", f.SVG()), fileOf(report.FileName(f.Name)+".pdf", pdf))
			}
		}
	}
	files := slices.DeleteFunc(report.Files(tables), func(file report.File) bool {
		return slices.ContainsFunc(p.sheets, func(sheet report.File) bool { return sheet.Name == file.Name })
	})
	if err := replaceFiles(p.folder.Path(tablesDir), append(files, p.sheets...)); err != nil {
		return "", err
	}
	if err := replaceFiles(p.folder.Path(plotsDir), plots); err != nil {
		return "", err
	}
	path := p.folder.Path(pageFile)
	return path, store.WriteFile(path, p.document.write)
}

func fileOf(name string, content []byte) report.File {
	return report.File{Name: name, Write: func(w io.Writer) error { _, err := w.Write(content); return err }}
}

// replaceFiles also removes what an earlier report wrote and this one does not,
// lest it pass for this one's. It leaves the user's own files alone.
func replaceFiles(dir string, files []report.File) error {
	earlier, err := filesys.ReadFile(filepath.Join(dir, listFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var names []string
	for _, file := range files {
		names = append(names, file.Name)
	}
	for _, name := range append(strings.Split(string(earlier), "\n"), store.OutdatedFile) {
		if !filepath.IsLocal(name) || slices.Contains(names, name) {
			continue
		}
		if err := filesys.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	list := fileOf(listFile, []byte(strings.Join(names, "\n")))
	for _, file := range append([]report.File{list}, files...) {
		if err := store.WriteFile(filepath.Join(dir, file.Name), file.Write); err != nil {
			return err
		}
	}
	return nil
}
