package store

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/models"
)

// ChainSetup is what a ChainWriter needs to know of its chain.
type ChainSetup struct {
	// Chain counts from 1.
	Chain int
	// Draws is how many the chain will have when it is done.
	Draws int
	// Latent is any draw of the chain's, for its shape.
	Latent models.Latent
	// LatentThin may rise to a multiple of itself when a run is extended.
	LatentThin int
	Kernels    string
	// PartNumbers is about how many numbers a part holds; 0 chooses it.
	PartNumbers int
}

// A ChainWriter saves one chain. After an error it is of no further use, and the
// chain stands at its last checkpoint.
type ChainWriter struct {
	// Checkpoint is the one to go on from. It is zero for a new chain.
	Checkpoint Checkpoint
	// Damage is why a chain had to start again, or nil.
	Damage *Damage
	// OtherKernels names those that the chain ran on before, if they differ.
	OtherKernels []string

	claim         *Claim
	setup         ChainSetup
	record        *chainRecord
	draws, latent *series
	count         int
}

// OpenChain takes up a chain from its checkpoint, having checked all its parts.
// If any is damaged the chain starts again, and so gives the same draws again.
func (c *Claim) OpenChain(setup ChainSetup) (*ChainWriter, error) {
	w := &ChainWriter{claim: c, setup: setup}
	err := w.resume()
	if errors.As(err, &w.Damage) {
		if err := c.disk.remove(c.checkpointPath(setup.Chain)); err != nil {
			return nil, err
		}
		err = w.resume()
	}
	if err == nil {
		err = w.removeStrays()
	}
	if err != nil {
		return nil, err
	}
	return w, nil
}

func (w *ChainWriter) resume() (err error) {
	if w.record, err = w.claim.readCheckpoint(w.setup.Chain); err != nil {
		return err
	}
	w.Checkpoint, w.count = w.record.Checkpoint, w.record.draws()
	w.OtherKernels = slices.DeleteFunc(slices.Clone(w.record.Kernels), func(name string) bool { return name == w.setup.Kernels })
	total := max(w.setup.Draws, w.count)

	// Parts of 4 MB keep both memory and the number of files small. Latent parts
	// repeat the ids, and so are larger.
	drawsCapacity, latentNumbers := max(1, w.setup.PartNumbers/len(w.claim.Parameters)), w.setup.PartNumbers
	if w.setup.PartNumbers == 0 {
		drawsCapacity, latentNumbers = 1000*max(1, 500/len(w.claim.Parameters)), 2_000_000
	}
	w.draws = w.newSeries(w.claim.drawsLayout(w.setup.Chain), drawsCapacity)
	if err := w.draws.resume(w.record.DrawParts, total); err != nil {
		return err
	}

	old := w.record.Latent
	shape := latentShape{len(w.setup.Latent.Permanent), len(w.setup.Latent.Transient), w.setup.LatentThin}
	if old.Thin != 0 && shape.Thin%old.Thin != 0 {
		shape.Thin = old.Thin
	}
	w.record.Latent = shape
	layout := w.claim.latentLayout(w.setup.Chain, shape, w.claim.sample)
	w.latent = w.newSeries(layout, max(1, latentNumbers/layout.rows))
	if old.Thin == 0 || old.Thin == shape.Thin {
		return w.latent.resume(w.record.LatentParts, total/shape.Thin)
	}
	if err := w.latent.resume(nil, total/shape.Thin); err != nil {
		return err
	}
	return w.thinLatents(old)
}

func (w *ChainWriter) newSeries(l layout, capacity int) *series {
	return &series{layout: l, disk: w.claim.disk, kernels: w.setup.Kernels, capacity: capacity}
}

// thinLatents writes the latent draws again at the new thinning, which leaves an
// extended run with the files of one that was that long from the start.
func (w *ChainWriter) thinLatents(old latentShape) error {
	readers := w.claim.latentLayout(w.setup.Chain, old, w.claim.sample).readers(w.record.LatentParts)
	kept := latentChain{readers: readers, step: w.record.Latent.Thin / old.Thin, count: w.count / w.record.Latent.Thin}
	err := kept.each(0, w.latent.rows, func(_ int, values []float64) error {
		copy(w.latent.buffer[0][w.latent.buffered*w.latent.rows:], values)
		return w.latent.added()
	})
	if err != nil {
		return err
	}
	return w.flush()
}

// removeStrays removes the chain's files that its checkpoint does not list.
func (w *ChainWriter) removeStrays() error {
	if err := w.claim.removeParts(w.draws.layout, w.setup.Chain, len(w.record.DrawParts)); err != nil {
		return err
	}
	return w.claim.removeParts(w.latent.layout, w.setup.Chain, len(w.record.LatentParts))
}

// removeParts removes a chain's files from a layout's folder, but for its first parts.
func (m *Model) removeParts(l layout, chain, keep int) error {
	kept := make(map[string]bool, keep)
	for i := range keep {
		kept[filepath.Base(l.path(i))] = true
	}
	return m.removeFrom(l.dir, func(name string) bool { return !kept[name] && isChainFile(name, chainPrefix(chain)) })
}

// isChainFile reports whether a name is that of a part or a checkpoint, whole or
// temporary, and starts with prefix.
func isChainFile(name, prefix string) bool {
	name = strings.TrimSuffix(strings.TrimPrefix(name, "."), ".tmp")
	return strings.HasPrefix(name, prefix) && (strings.HasSuffix(name, ".parquet") || strings.HasSuffix(name, ".bin"))
}

func (m *Model) removeFrom(dir string, chosen func(name string) bool) error {
	names, err := listDir(dir)
	for _, name := range names {
		if err == nil && chosen(name) {
			err = m.disk.remove(filepath.Join(dir, name))
		}
	}
	return err
}

// Draws returns how many draws the chain has.
func (w *ChainWriter) Draws() int { return w.count }

// LastDraw returns the last draw before the checkpoint. There must be one.
func (w *ChainWriter) LastDraw() ([]float64, error) {
	readers := w.draws.readers(w.record.DrawParts)
	last, draw := readers[len(readers)-1], make([]float64, w.draws.columns)
	return draw, last.with(func(p openPart) (err error) {
		for j := 0; j < len(draw) && err == nil; j++ {
			err = p.read(draw[j:j+1], j, last.part.Draws-1)
		}
		return err
	})
}

// Append keeps a draw, and its latent if the thinning says so.
func (w *ChainWriter) Append(draw []float64, latent models.Latent) error {
	at := w.draws.buffered
	for j, column := range w.draws.buffer {
		column[at] = draw[j]
	}
	if err := w.draws.added(); err != nil {
		return err
	}
	w.count++
	if w.count%w.record.Latent.Thin != 0 {
		return nil
	}
	values := w.latent.buffer[0][w.latent.buffered*w.latent.rows:]
	copy(values[copy(values, latent.Permanent):], latent.Transient)
	return w.latent.added()
}

// Save makes the draws so far safe, with the checkpoint that follows them.
func (w *ChainWriter) Save(checkpoint Checkpoint) error {
	w.record.Checkpoint = checkpoint
	w.record.Kernels = union(w.record.Kernels, w.setup.Kernels)
	return w.flush()
}

func (w *ChainWriter) flush() (err error) {
	if w.record.DrawParts, err = w.draws.flush(); err != nil {
		return err
	}
	if w.record.LatentParts, err = w.latent.flush(); err != nil {
		return err
	}
	return w.claim.writeCheckpoint(w.record)
}
