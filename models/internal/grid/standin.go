package grid

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A model whose likelihood is costly may weigh the nodes by a stand-in, which like the frame depends on the
// parameters and the data alone. The moves then keep the stand-in's posterior, and a second Metropolis
// test makes that the true one. The test needs the true likelihood at one node of each unit.

// AllowStandIns readies the grid for WeighStandIn. The chain's Moves must then have Confirm.
func (g *Grid) AllowStandIns() {
	g.latents.Correction, g.proposed.Correction = make([]float64, len(g.latents.U)), make([]float64, len(g.latents.U))
}

// Confirm is the second test of the last Propose pass, as sampler.Moves describes it.
func (g *Grid) Confirm() bool {
	gain := vec.Sum(g.proposed.Correction) - vec.Sum(g.latents.Correction)
	return gain >= 0 || g.rng.Float64() < math.Exp(gain)
}

// A Corrector writes the log of the true likelihood over its stand-in, at a u for each of a block's units.
type Corrector interface{ Correct(dst, u []float64) }

// correct keeps the block's corrections at the u of those latents. With no Corrector they are zero.
func (b *Block) correct(l *Latents, by Corrector) {
	switch {
	case by != nil:
		by.Correct(l.Correction[b.From:b.To], l.U[b.From:b.To])
	case l.Correction != nil:
		clear(l.Correction[b.From:b.To])
	}
}
