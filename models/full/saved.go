package full

import (
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/sampler"
)

// These types are a chain's state on disk. The names and order of their fields are frozen.
type (
	savedState struct {
		Parameters                       savedParameters
		Latents                          grid.Saved
		GammaWidths, PiWidths, PhiWidths []sampler.Width
	}
	savedParameters struct{ Theta, G, Pi, Phi []float64 }
)

func (c *chain) MarshalBinary() ([]byte, error) {
	s, p := &c.State, &c.State.Parameters
	parameters := savedParameters{p.Theta, p.G, p.Pi, p.Phi}
	return sampler.Marshal(c.Engine, savedState{parameters, s.Latents.Save(), s.GammaWidths, s.PiWidths, s.PhiWidths})
}

func (c *chain) UnmarshalBinary(data []byte) error {
	return sampler.Unmarshal(c.Engine, data, func(saved savedState) bool {
		s, p, from := &c.State, &c.State.Parameters, saved.Parameters
		return sampler.Fill(p.Theta, from.Theta) && sampler.Fill(p.G, from.G) && sampler.Fill(p.Pi, from.Pi) && sampler.Fill(p.Phi, from.Phi) &&
			s.Latents.Restore(saved.Latents) &&
			sampler.Fill(s.GammaWidths, saved.GammaWidths) && sampler.Fill(s.PiWidths, saved.PiWidths) && sampler.Fill(s.PhiWidths, saved.PhiWidths)
	})
}
