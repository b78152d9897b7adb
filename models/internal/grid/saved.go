package grid

import "github.com/bsfa-go/bsfa/sampler"

// Saved is Latents on disk. The names and order of its fields are frozen.
type Saved struct {
	LogU, U               []float64
	Nodes                 int
	Offset, LogLikelihood []float64
	Correction            []float64
}

// Save returns the form on disk, which shares the lists.
func (l *Latents) Save() Saved {
	return Saved{l.LogU, l.U, l.Nodes, l.Offset, l.LogLikelihood, l.Correction}
}

// Restore reports whether what was saved has the right number of units.
func (l *Latents) Restore(s Saved) bool {
	l.Nodes = s.Nodes
	return sampler.Fill(l.LogU, s.LogU) && sampler.Fill(l.U, s.U) && sampler.Fill(l.Offset, s.Offset) &&
		sampler.Fill(l.LogLikelihood, s.LogLikelihood) && sampler.Fill(l.Correction, s.Correction)
}
