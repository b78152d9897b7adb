package store

import (
	"math"
	"math/bits"
)

// Contents is what decides the size of a model's files.
type Contents struct {
	Sample *EncodedSample
	Rows   int
	// The rest are 0 for a model that has no chains. Units counts the latent
	// inefficiencies of one draw.
	Chains, Draws, Parameters, Units, LatentThin int
}

// Bytes estimates the size of a finished model's files.
func (c Contents) Bytes() int64 {
	const efficiencyLine, checkpointPerUnit, latentPageHeaders = 150, 48, 70
	size := float64(c.Sample.sum.Size) + efficiencyLine*float64(c.Rows)
	if c.Chains > 0 {
		units := float64(c.Units)
		draws := float64(c.Draws) * float64(8*c.Parameters+4)
		// Beside each value stands the packed index of its firm or row.
		latent := float64(c.Draws/c.LatentThin) * (units*(8+float64(bits.Len(uint(c.Units)))/8) + latentPageHeaders)
		size += float64(c.Chains) * (draws + latent + checkpointPerUnit*units)
	}
	return int64(min(size, math.MaxInt64/2))
}
