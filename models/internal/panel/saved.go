package panel

import (
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/sampler"
)

// These types are a State on disk. The names and order of their fields are frozen.
type (
	savedState struct {
		Parameters  savedParameters
		Latents     grid.Saved
		Transient   []float64
		GammaWidths []sampler.Width
		LambdaWidth sampler.Width
		NoStandIn   bool
	}
	savedParameters struct {
		Theta, G                      []float64
		NoisePrecision, Lambda, Delta float64
	}
)

// savedAsDelta is the parameter in that field. No model has both.
func (c *Chain) savedAsDelta() *float64 {
	if c.model.student {
		return &c.State.NoiseDF
	}
	return &c.State.Delta
}

// MarshalBinary saves the whole state.
func (c *Chain) MarshalBinary() ([]byte, error) {
	s := &c.State
	parameters := savedParameters{s.Theta, s.G, s.NoisePrecision, s.Lambda, *c.savedAsDelta()}
	return sampler.Marshal(c.Engine, savedState{parameters, s.Latents.Save(), s.Transient, s.GammaWidths, s.LambdaWidth, s.NoStandIn})
}

// UnmarshalBinary restores what MarshalBinary saved from a chain of the same model.
func (c *Chain) UnmarshalBinary(data []byte) error {
	return sampler.Unmarshal(c.Engine, data, func(saved savedState) bool {
		s, p := &c.State, saved.Parameters
		s.NoisePrecision, s.Lambda, *c.savedAsDelta(), s.LambdaWidth = p.NoisePrecision, p.Lambda, p.Delta, saved.LambdaWidth
		s.NoStandIn = saved.NoStandIn
		return sampler.Fill(s.Theta, p.Theta) && sampler.Fill(s.G, p.G) && s.Latents.Restore(saved.Latents) &&
			sampler.Fill(s.Transient, saved.Transient) && sampler.Fill(s.GammaWidths, saved.GammaWidths)
	})
}
