// Package store reads and writes a run folder, and alone knows its layout,
// which docs/run-folder.md describes.
//
// Every file is synced and renamed into place, and is vouched for by a checksum
// in a file that is written after it: parts by their chain's checkpoint, and
// results by fit.json. So a folder is sound wherever its writer stopped.
package store

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// Format is the version of the layout that this program writes. It reads this
// one and every earlier one.
const Format = 1

// Names at the top of a folder hold a dot, which a model's name cannot.
const (
	runFile     = "run.json"
	runLockFile = ".run.lock"
	slurmDir    = "slurm.d"

	sampleFile     = "sample.bin"
	fitFile        = "fit.json"
	failureFile    = "failure.txt"
	fitLockFile    = ".fit.lock"
	estimatesFile  = "estimates.csv"
	efficiencyFile = "efficiency.csv"
	drawsDir       = "draws"
	latentDir      = "latent"
	checkpointsDir = "checkpoints"
)

// ErrUnfinished is returned for results or draws that a model does not have yet.
var ErrUnfinished = errors.New("the model has not finished")

// Run is the content of run.json.
type Run struct {
	Format int `json:"format_version"`
	// Version and ConfigFile are those of the latest `bsfa run`.
	Version    string `json:"program_version"`
	ConfigFile string `json:"config_file"`
	Naming
	Models []Record `json:"models"`
}

// Naming is the [labels] and [headings] of the latest `bsfa run`. No fingerprint has them.
type Naming struct {
	Labels   map[string]string `json:"labels,omitempty"`
	Headings map[string]string `json:"headings,omitempty"`
}

// A Folder is a run folder, as it was when opened.
type Folder struct {
	Dir  string
	Run  Run
	disk Disk
}

// A Model is one model of a Folder.
type Model struct {
	Record
	Naming Naming
	dir    string
	disk   Disk
}

// Open reads a folder, which may be finished, stopped or running. It writes nothing.
func Open(dir string) (*Folder, error) {
	folder := &Folder{Dir: dir}
	err := folder.readRun()
	if errors.Is(err, fs.ErrNotExist) || filesys.BlockedByFile(dir) {
		if _, err := os.Stat(filepath.Join(dir, "..", runFile)); err == nil && isDir(dir) {
			return nil, problem.At(dir, "this is inside a run folder; give the folder above it, which holds %s", runFile)
		}
		return nil, problem.At(dir, "not a run folder, as it has no %s; give the folder that `bsfa run` wrote", runFile)
	}
	if err != nil {
		return nil, err
	}
	return folder, nil
}

func (f *Folder) readRun() error {
	path := f.Path(runFile)
	data, err := filesys.ReadFile(path)
	if err != nil {
		return err
	}
	// A later format may have changed anything but this key.
	var head struct {
		Format int `json:"format_version"`
	}
	if json.Unmarshal(data, &head) == nil && head.Format > Format {
		return problem.At(path, "the folder has format %d, and this bsfa reads formats up to %d; install a newer bsfa", head.Format, Format)
	}
	if head.Format < 1 || json.Unmarshal(data, &f.Run) != nil || slices.ContainsFunc(f.Run.Models, Record.malformed) {
		return problem.At(path, "this file is damaged, or is not bsfa's; if the folder is a run's, "+
			"delete the file and repeat the `bsfa run`, which keeps the work that matches the config")
	}
	return nil
}

// Path returns a path inside the folder.
func (f *Folder) Path(elements ...string) string {
	return filepath.Join(f.Dir, filepath.Join(elements...))
}

// SlurmDir returns where a folder keeps its job scripts and their logs.
func SlurmDir(dir string) string { return filepath.Join(dir, slurmDir) }

// Models returns the models in the config's order. A model whose folder has
// been deleted is no longer one of them.
func (f *Folder) Models() []*Model {
	var found []*Model
	for _, record := range f.Run.Models {
		if model := f.ModelFor(record); isDir(model.dir) {
			found = append(found, model)
		}
	}
	return found
}

// Model returns the model of that name.
func (f *Folder) Model(name string) (*Model, bool) {
	for _, model := range f.Models() {
		if model.Spec.Name == name {
			return model, true
		}
	}
	return nil, false
}

// ModelFor returns the model that a record describes, listed in run.json or not.
func (f *Folder) ModelFor(record Record) *Model {
	return &Model{Record: record, Naming: f.Run.Naming, dir: f.Path(record.Spec.Name), disk: f.disk}
}

// Path returns a path inside the model's folder.
func (m *Model) Path(elements ...string) string {
	return filepath.Join(m.dir, filepath.Join(elements...))
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
