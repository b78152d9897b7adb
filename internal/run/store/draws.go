package store

import "slices"

// Draws reads the draws that a model's chains had at one moment. Chains that
// have none are left out, and the rest are cut to the shortest. Its methods are
// safe for concurrent use, and hold no more than they return and one part.
type Draws struct {
	Chains, PerChain int
	// LatentThin keeps the inefficiency of the iterations that it divides.
	LatentThin int
	// Checkpoints has one for each chain. Their sums are not cut.
	Checkpoints []Checkpoint
	// Kernels names the vector kernels that the chains ran on.
	Kernels []string

	parameters int
	parts      [][]*partReader
	shape      latentShape
	latents    []latentChain
}

// Draws returns the draws so far, or ErrUnfinished if there are none. Of a finished
// model it returns all that the results rest on, or else a Damage.
func (m *Model) Draws() (*Draws, error) {
	var finished fitRecord
	if fit, err := m.readFitRecord(); err == nil && fit.Goal == m.goal() {
		finished = fit
	}
	var short *Damage
	var records []*chainRecord
	for chain := 1; m.Chains != nil && chain <= m.Chains.Count; chain++ {
		record, err := m.readCheckpoint(chain)
		if err != nil {
			return nil, err
		}
		if record.draws() < finished.Draws && short == nil {
			short = &Damage{Path: m.checkpointPath(chain), Missing: record.Sweeps == 0}
		}
		if record.draws() > 0 {
			records = append(records, record)
		}
	}
	if len(records) == 0 {
		return nil, ErrUnfinished
	}
	if short != nil {
		return nil, short
	}
	// A chain that has only just begun would cut the others to nothing.
	longest := slices.MaxFunc(records, func(a, b *chainRecord) int { return a.draws() - b.draws() }).draws()
	records = slices.DeleteFunc(records, func(r *chainRecord) bool { return r.draws() < longest/(2*m.Chains.Count) })

	sample, err := m.Sample()
	if err != nil {
		return nil, err
	}
	d := &Draws{Chains: len(records), PerChain: longest, parameters: len(m.Parameters), shape: records[0].Latent}
	for _, record := range records {
		d.PerChain, d.LatentThin = min(d.PerChain, record.draws()), max(d.LatentThin, record.Latent.Thin)
		d.Checkpoints, d.Kernels = append(d.Checkpoints, record.Checkpoint), union(d.Kernels, record.Kernels...)
		d.parts = append(d.parts, m.drawsLayout(record.Chain).readers(record.DrawParts))
	}
	for _, record := range records {
		d.latents = append(d.latents, latentChain{
			readers: m.latentLayout(record.Chain, record.Latent, sample).readers(record.LatentParts),
			step:    d.LatentThin / record.Latent.Thin,
			count:   d.PerChain / d.LatentThin,
		})
	}
	return d, nil
}

// Column returns all chains' draws of one parameter, end to end, in a new slice.
func (d *Draws) Column(parameter int) ([]float64, error) {
	column := make([]float64, d.Chains*d.PerChain)
	if err := d.fill(slices.Collect(slices.Chunk(column, d.PerChain)), parameter); err != nil {
		return nil, err
	}
	return column, nil
}

// ByChain returns each chain's draws of one parameter, in reuse if that is an
// earlier answer.
func (d *Draws) ByChain(parameter int, reuse [][]float64) ([][]float64, error) {
	if len(reuse) != d.Chains || len(reuse[0]) != d.PerChain {
		reuse = slices.Collect(slices.Chunk(make([]float64, d.Chains*d.PerChain), d.PerChain))
	}
	return reuse, d.fill(reuse, parameter)
}

func (d *Draws) fill(chains [][]float64, parameter int) error {
	for chain, dst := range chains {
		for _, reader := range d.parts[chain] {
			if reader.first >= len(dst) {
				break
			}
			piece := dst[reader.first:min(len(dst), reader.first+reader.part.Draws)]
			if err := reader.with(func(p openPart) error { return p.read(piece, parameter, 0) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// SpacedIterations returns those that Spaced takes from each chain.
func (d *Draws) SpacedIterations(most int) []int32 {
	spaced := make([]int32, min(d.PerChain, max(1, most/d.Chains)))
	for k := range spaced {
		spaced[k] = int32((k + 1) * d.PerChain / len(spaced))
	}
	return spaced
}

// Spaced returns up to most whole draws, evenly spaced and as many from each
// chain, chain after chain. It returns one from each chain at the least.
func (d *Draws) Spaced(most int) ([][]float64, error) {
	spaced := d.SpacedIterations(most)
	each, position := len(spaced), func(k int) int { return int(spaced[k]) - 1 }
	draws := slices.Collect(slices.Chunk(make([]float64, d.Chains*each*d.parameters), d.parameters))
	var column []float64
	for chain, readers := range d.parts {
		next := 0
		for _, reader := range readers {
			start := next
			for next < each && position(next) < reader.first+reader.part.Draws {
				next++
			}
			if next == start {
				continue
			}
			low, length := position(start), position(next-1)-position(start)+1
			column = slices.Grow(column[:0], length)[:length]
			err := reader.with(func(p openPart) error {
				for j := range d.parameters {
					if err := p.read(column, j, low-reader.first); err != nil {
						return err
					}
					for k := start; k < next; k++ {
						draws[chain*each+k][j] = column[position(k)-low]
					}
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return draws, nil
}
