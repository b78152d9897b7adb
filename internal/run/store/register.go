package store

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
)

// An Entry is a model that a process wants in a folder.
type Entry struct {
	Record  Record
	Sample  *models.Sample
	Encoded *EncodedSample
	// Fresh discards whatever work the folder has under the model's name.
	Fresh bool
	// Chains lists the chains that the process will write. Fit is true if it
	// will fit a model that has no chains.
	Chains []int
	Fit    bool
}

// Peek reads a folder if there is one, and otherwise returns an empty one.
func Peek(dir string) (*Folder, error) {
	folder := &Folder{Dir: dir}
	if filesys.BlockedByFile(dir) {
		return nil, problem.At(dir, "this is a file, or is under one; give a folder for the results with --out")
	}
	if err := folder.readRun(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return folder, nil
}

// Register makes a run folder or adds to one, while no other process does. It
// shows plan the folder as it stands, and is given the new run.json and the
// entries to claim. Where plan or a lock refuses, no work is touched.
func Register(ctx context.Context, dir string, disk Disk, plan func(*Folder) (Run, []Entry, error)) (claims []*Claim, err error) {
	if _, err := Peek(dir); err != nil {
		return nil, err
	}
	if err := disk.makeDir(dir); err != nil {
		return nil, err
	}
	lock, err := disk.lock(ctx, (&Folder{Dir: dir}).Path(runLockFile))
	if err != nil {
		return nil, err
	}
	defer release(lock)
	folder, err := Peek(dir)
	if err != nil {
		return nil, err
	}
	folder.disk = disk
	run, entries, err := plan(folder)
	if err != nil {
		return nil, err
	}
	renamed := !maps.Equal(run.Labels, folder.Run.Labels) || !maps.Equal(run.Headings, folder.Run.Headings)
	folder.Run.Naming = run.Naming
	for _, entry := range entries {
		entry.Record.SampleFile = entry.Encoded.sum
		claims = append(claims, &Claim{Model: folder.ModelFor(entry.Record), sample: entry.Sample})
	}
	if err := folder.register(ctx, run, entries, claims, renamed); err != nil {
		for _, claim := range claims {
			claim.Release()
		}
		return nil, err
	}
	return claims, nil
}

func (f *Folder) register(ctx context.Context, run Run, entries []Entry, claims []*Claim, renamed bool) error {
	for i, claim := range claims {
		if err := claim.takeFor(entries[i]); err != nil {
			return err
		}
	}
	if renamed || slices.ContainsFunc(entries, f.changesResults) {
		if err := f.outdateReport(); err != nil {
			return err
		}
	}
	for i, claim := range claims {
		if err := claim.clearFor(ctx, entries[i]); err != nil {
			return err
		}
		at := slices.IndexFunc(run.Models, func(r Record) bool { return r.Spec.Name == claim.Spec.Name })
		run.Models[at] = claim.Record
	}
	return f.writeRun(run)
}

// RecordRestart adds a restart to run.json, while no other process writes it.
func (c *Claim) RecordRestart(ctx context.Context, restart Restart) error {
	folder := &Folder{Dir: filepath.Dir(c.dir), disk: c.disk}
	lock, err := c.disk.lock(ctx, folder.Path(runLockFile))
	if err != nil {
		return err
	}
	defer release(lock)
	if err := folder.readRun(); err != nil {
		return err
	}
	for i := range folder.Run.Models {
		if record := &folder.Run.Models[i]; record.Spec.Name == c.Spec.Name && !slices.Contains(record.Restarts, restart) {
			record.Restarts = append(record.Restarts, restart)
			slices.SortStableFunc(record.Restarts, func(a, b Restart) int { return a.Chain - b.Chain })
		}
	}
	return folder.writeRun(folder.Run)
}

func (f *Folder) writeRun(run Run) error {
	run.Format = Format
	text, err := indentedJSON(run)
	if err != nil {
		return err
	}
	if old, err := filesys.ReadFile(f.Path(runFile)); err == nil && bytes.Equal(old, text) {
		return nil
	}
	return f.disk.commit(f.Path(runFile), text)
}

func (f *Folder) changesResults(entry Entry) bool {
	model := f.ModelFor(entry.Record)
	fit, err := model.readFitRecord()
	return entry.Fresh || err != nil || fit.Goal != model.goal()
}

func (c *Claim) takeFor(entry Entry) error {
	dirs := []string{c.dir}
	if c.Chains != nil {
		dirs = []string{c.Path(checkpointsDir), c.Path(drawsDir), c.Path(latentDir)}
	}
	for _, dir := range dirs {
		if err := c.disk.makeDir(dir); err != nil {
			return err
		}
	}
	if entry.Fresh {
		return c.takeAll()
	}
	return c.takeOwn(entry)
}

func (c *Claim) takeOwn(entry Entry) error {
	if entry.Fit {
		return c.takeFit()
	}
	return c.takeChains(entry.Chains)
}

// clearFor removes what the entry makes void, and saves its sample.
func (c *Claim) clearFor(ctx context.Context, entry Entry) error {
	if entry.Fresh {
		if err := c.discard(); err != nil {
			return err
		}
		// No other process can step in, as it would need the folder's lock.
		c.Release()
		if err := c.takeOwn(entry); err != nil {
			return err
		}
	} else if record, err := c.readFitRecord(); err == nil && record.Goal != c.goal() && c.Chains != nil {
		if err := c.DropFit(ctx); err != nil {
			return err
		}
	}
	if entry.Fit || len(entry.Chains) > 0 {
		if err := c.disk.remove(c.Path(failureFile)); err != nil {
			return err
		}
	}
	err := c.SampleFile.check(c.Path(sampleFile))
	if !IsDamage(err) {
		return err
	}
	if _, err := c.disk.replace(c.Path(sampleFile), entry.Encoded.write); err != nil {
		return err
	}
	return c.disk.syncDir(c.dir)
}

// Work is what a folder holds under a model's name.
type Work int

const (
	// NoWork is no checkpoint and no results.
	NoWork Work = iota
	// OwnWork was made under the record's fingerprint.
	OwnWork
	// OtherWork was not, or is too damaged to tell.
	OtherWork
)

// WorkFor looks at the files under a record's name, whatever run.json says of them.
func (f *Folder) WorkFor(record Record) (Work, error) {
	model := f.ModelFor(record)
	if _, err := os.Stat(model.dir); err == nil && !isDir(model.dir) {
		return NoWork, problem.At(model.dir, "this file is where the model's folder would go; move it, or give another folder with --out")
	}
	last, err := model.lastChain(checkpointName)
	if err != nil {
		return NoWork, err
	}
	for chain := 1; chain <= last; chain++ {
		if found, err := model.readCheckpoint(chain); err == nil && found.Sweeps > 0 {
			return OwnWork, nil
		}
	}
	if fit, err := model.readFitRecord(); err == nil && fit.Goal == model.goal() {
		return OwnWork, nil
	}
	names, err := listDir(model.dir)
	if last > 0 || slices.ContainsFunc(names, func(name string) bool { return name == fitFile || strings.HasSuffix(name, ".csv") }) {
		return OtherWork, err
	}
	return NoWork, err
}
