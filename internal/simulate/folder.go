package simulate

import (
	"bytes"
	"compress/gzip"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/run/fingerprint"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// DIR/saved/MODEL holds the design, and files of fits. No process needs a lock:
// each file is written whole, and a fit made twice is the same fit.

const (
	savedName, designName, fitsSuffix = "saved", "design.json", ".fits"
	// Fits that end within this time of the last file share the next one.
	saveEvery = time.Second
)

func savedDir(dir, model string) string { return filepath.Join(dir, savedName, model) }

// checkFolder keeps a study's tables from replacing files that are someone else's.
func checkFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case filesys.BlockedByFile(dir):
		return problem.At(dir, "the study cannot go here, as this is a file or is under one; give another folder with --out")
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return problem.At(dir, "the study cannot go here (%v); give another folder with --out", errors.Unwrap(err))
	case len(entries) > 0 && !slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() == savedName && e.IsDir() }):
		return problem.At(dir, "holds files, but no simulation study; give a new or empty folder with --out")
	}
	return nil
}

// A saver writes one model's fits.
type saver struct {
	dir, mark string
	// fresh is set until Reserve has discarded what was saved.
	fresh bool
	last  time.Time
}

func (s *Study) load(model *series) error {
	dir := model.saver.dir
	text, err := filesys.ReadFile(filepath.Join(dir, designName))
	if model.saver.fresh || errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	var old design
	changes := []string{designName + " is damaged"}
	if json.Unmarshal(text, &old) == nil {
		// Every sampler draws from the same posterior, so a newer one adds to an older one's fits.
		if begun := old.traits().Sampler(); begun > 0 && begun < model.design.traits().Sampler() {
			model.design[fingerprint.SamplerTrait] = old[fingerprint.SamplerTrait]
			model.saver.mark = model.design.mark()
			s.display.Notef("%s: version %d of the sampler began this study, and its fits are kept", model.spec.Name, begun)
		}
		changes = nil
		for _, change := range model.design.traits().Changes(old.traits()) {
			changes = append(changes, change.String())
		}
	}
	if len(changes) > 0 && model.chosen {
		return problem.At(s.dir, "holds fits of the model %s from another design:\n  %s\nGive another folder with --out, "+
			"or discard the fits with --fresh (with --model, only that model's).", model.spec.Name, strings.Join(changes, "\n  "))
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), model.saver.mark+fitsSuffix) {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		fits, err := readFits(path)
		if err != nil {
			s.display.Notef("warning: %s cannot be read (%v), so its fits count as not made", path, err)
		}
		for _, fit := range fits {
			model.fits[fit.Replication] = fit.restore()
		}
	}
	return err
}

func readFits(path string) ([]savedFit, error) {
	file, err := filesys.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	packed, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	// gzip checks its sum at the end, so nothing is decoded before that.
	text, err := io.ReadAll(packed)
	if err != nil {
		return nil, err
	}
	var fits []savedFit
	if err := gob.NewDecoder(bytes.NewReader(text)).Decode(&fits); err != nil {
		return nil, err
	}
	return fits, nil
}

// Reserve records the chosen models' designs, and first discards their fits if the study is fresh.
func (s *Study) Reserve() error {
	for _, model := range s.models {
		if !model.chosen {
			continue
		}
		if model.saver.fresh {
			if err := errors.Join(removeTables(s.dir), filesys.RemoveAll(model.saver.dir)); err != nil {
				return err
			}
			model.saver.fresh = false
		}
		if err := store.WriteFile(filepath.Join(model.saver.dir, designName), func(w io.Writer) error {
			encoder := json.NewEncoder(w)
			encoder.SetIndent("", "  ")
			return encoder.Encode(model.design)
		}); err != nil {
			return err
		}
	}
	return nil
}

func (m *series) add(fit Fit) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.fits[fit.Replication], m.unsaved = fit, append(m.unsaved, fit.saved())
	if time.Since(m.saver.last) < saveEvery {
		return nil
	}
	return m.flush()
}

// flush names a file for its first fit. That fit was in no sound file, so the
// name replaces at most a damaged one, or another process's copy of the same work.
func (m *series) flush() error {
	if len(m.unsaved) == 0 {
		return nil
	}
	name := fmt.Sprintf("%07d-%s%s", m.unsaved[0].Replication, m.saver.mark, fitsSuffix)
	err := store.WriteFile(filepath.Join(m.saver.dir, name), func(w io.Writer) error {
		packed := gzip.NewWriter(w)
		return errors.Join(gob.NewEncoder(packed).Encode(m.unsaved), packed.Close())
	})
	if err == nil {
		m.unsaved, m.saver.last = nil, time.Now()
	}
	return err
}
