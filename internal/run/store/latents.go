package store

import (
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// A latentChain reads count of a chain's latent draws: the last of every step.
type latentChain struct {
	readers     []*partReader
	step, count int
}

// each calls visit with the units from low up to high of each draw in turn.
func (c latentChain) each(low, high int, visit func(k int, values []float64) error) error {
	var buffer []float64
	k := 0
	for _, reader := range c.readers {
		units := reader.layout.rows
		// inPart is the place of draw k in this part.
		inPart := func(k int) int { return (k+1)*c.step - 1 - reader.first }
		if k == c.count || inPart(k) >= reader.part.Draws {
			continue
		}
		// Short draws are read many at a time, since each read is a system call.
		atOnce := max(1, 8192/units)
		err := reader.with(func(p openPart) error {
			for k < c.count && inPart(k) < reader.part.Draws {
				first := inPart(k)
				draws := min(atOnce, reader.part.Draws-first)
				length := (draws-1)*units + high - low
				buffer = slices.Grow(buffer[:0], length)[:length]
				if err := p.read(buffer, 0, first*units+low); err != nil {
					return err
				}
				for ; k < c.count && inPart(k) < first+draws; k++ {
					if err := visit(k, buffer[(inPart(k)-first)*units:][:high-low]); err != nil {
						return err
					}
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// LatentDraws returns the number of latent draws, over all chains.
func (d *Draws) LatentDraws() int { return d.Chains * (d.PerChain / d.LatentThin) }

// HasPermanent reports whether each firm has an inefficiency.
func (d *Draws) HasPermanent() bool { return d.shape.Permanent > 0 }

// HasTransient reports whether each row has an inefficiency of its own.
func (d *Draws) HasTransient() bool { return d.shape.Transient > 0 }

// EachLatent calls visit with each latent draw, which is valid during the call,
// and the place of the same draw in a Column.
func (d *Draws) EachLatent(visit func(draw int, latent models.Latent) error) error {
	for chain, latents := range d.latents {
		err := latents.each(0, d.shape.Permanent+d.shape.Transient, func(k int, values []float64) error {
			var latent models.Latent
			if d.HasPermanent() {
				latent.Permanent = values[:d.shape.Permanent]
			}
			if d.HasTransient() {
				latent.Transient = values[d.shape.Permanent:]
			}
			return visit(chain*d.PerChain+(k+1)*d.LatentThin-1, latent)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Permanent returns the latent draws of each of these firms.
func (d *Draws) Permanent(firms []int) ([][]float64, error) { return d.units(0, firms) }

// Transient returns the latent draws of each of these rows, counted from 0.
func (d *Draws) Transient(rows []int) ([][]float64, error) { return d.units(d.shape.Permanent, rows) }

func (d *Draws) units(offset int, units []int) ([][]float64, error) {
	count := d.LatentDraws()
	if count == 0 || len(units) == 0 {
		return make([][]float64, len(units)), nil
	}
	draws := slices.Collect(slices.Chunk(make([]float64, len(units)*count), count))
	low, high := slices.Min(units), slices.Max(units)+1
	for chain, latents := range d.latents {
		err := latents.each(offset+low, offset+high, func(k int, values []float64) error {
			for i, unit := range units {
				draws[i][chain*latents.count+k] = values[unit-low]
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return draws, nil
}
