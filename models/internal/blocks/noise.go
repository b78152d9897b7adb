package blocks

import (
	"cmp"
	"math"

	"github.com/bsfa-go/bsfa/models"
)

// LogNoiseVariance returns ln_sigma_v2.
func LogNoiseVariance(sample *models.Sample) models.Block {
	block := Coefficients("ln_sigma_v2", "moves the log of its variance", models.Noise, sample.Noise, "")
	if len(sample.Noise) == 1 && sample.Noise.HasConst() {
		block.Elements[0].Quantity = NoiseSD(func(logVariance float64) float64 { return math.Exp(logVariance / 2) })
	}
	if len(sample.Endogenous) > 0 {
		block.Meaning += " given the reduced-form errors"
		for j := range block.Elements {
			q := &block.Elements[j].Quantity
			q.Name, q.Role = cmp.Or(q.Name, block.Parameter(j))+" given the reduced forms", models.Noise
		}
	}
	return block
}

// Eta returns eta.
func Eta(sample *models.Sample) models.Block {
	block := Coefficients("eta", "is the noise's slope on a reduced-form error, 0 if exogenous", models.Endogeneity, sample.Endogenous, "")
	block.Terms = nil
	return block
}
