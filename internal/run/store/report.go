package store

import (
	"bytes"
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
)

// What `bsfa report` writes at the top of a folder.
const (
	ReportFile      = "report.html"
	ReportTablesDir = "report.tables"
	ReportPlotsDir  = "report.plots"
	// OutdatedFile stands in those folders from a change of results until the next report.
	OutdatedFile = "OUT-OF-DATE.txt"
)

const (
	outdatedNotice = "OUT OF DATE: models in this run folder have been fitted or extended since this report was made. " +
		"Run `bsfa report` again."
	outdatedBanner = `<p class="alert" role="alert">` + outdatedNotice + "</p>"
)

// outdateReport marks a report whose models are about to change. It removes
// nothing, since a paper may be built from the tables and plots.
func (f *Folder) outdateReport() error {
	for _, dir := range []string{ReportTablesDir, ReportPlotsDir} {
		if !isDir(f.Path(dir)) {
			continue
		}
		if err := f.disk.commit(f.Path(dir, OutdatedFile), []byte(outdatedNotice+"\n")); err != nil {
			return err
		}
	}
	page, err := filesys.ReadFile(f.Path(ReportFile))
	if errors.Is(err, fs.ErrNotExist) || bytes.Contains(page, []byte(outdatedBanner)) {
		return nil
	} else if err != nil {
		return err
	}
	return f.disk.commit(f.Path(ReportFile), bytes.Replace(page, []byte("<body>"), []byte("<body>"+outdatedBanner), 1))
}

// ReportIsOutdated reports whether a folder's report is older than its results.
func ReportIsOutdated(dir string) bool {
	page, err := filesys.ReadFile(filepath.Join(dir, ReportFile))
	return err == nil && bytes.Contains(page, []byte(outdatedBanner))
}
