package frontier

import (
	"cmp"
	"math"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
)

// Sample returns the data, with every equation that the model has filled in.
func (m *Model) Sample() *models.Sample { return m.sample }

// Layout describes the estimates.
func (m *Model) Layout() models.Layout { return m.spec.Layout(m.sample) }

// Layout describes the estimates on a Model's Sample, of which it reads no values.
func (s Spec) Layout(sample *models.Sample) models.Layout {
	var rho, decay models.Block
	if s.Lag != nil {
		rho = blocks.Scalar("rho", "weighs the neighbours' outcome", models.Spillover, models.Real)
	}
	determinants := sample.Inefficiency
	if s.TimeDecay {
		determinants = determinants[:len(determinants)-1]
		decay = blocks.Scalar(timeDecay, "is the rate at which it falls with time", models.Inefficiency, models.Real)
	}

	// Only where u is a fixed shape times sigma_u does a slope of ln sigma_u^2 move ln u.
	law := string(cmp.Or(s.Distribution, HalfNormal))
	scales := s.Distribution != TruncatedNormal || s.Scaling || isConstant(determinants) && isConstant(sample.InefficiencyMean)
	if !scales {
		law += ", not scaled"
	}
	scale := blocks.Coefficients("ln_sigma_u2", "moves the log of its squared scale", models.Inefficiency, determinants, law)
	if scales {
		blocks.MovesLogU(scale, func(slope float64) float64 { return slope / 2 })
	}
	mean := blocks.Coefficients("mu", "moves its mean before truncation", models.Inefficiency, sample.InefficiencyMean, law)
	mean.Index = "mean of u before truncation"

	eta := blocks.Coefficients("eta", "is the noise's slope on a reduced-form error, 0 if exogenous", models.Endogeneity, sample.Endogenous, "")
	eta.Terms = nil
	return blocks.Layout(blocks.Frontier(sample), rho, scale, decay, mean, noiseBlock(sample), eta,
		blocks.ReducedForms(sample), blocks.Covariance(sample.Endogenous.Names()))
}

func noiseBlock(sample *models.Sample) models.Block {
	block := blocks.Coefficients("ln_sigma_v2", "moves the log of its variance", models.Noise, sample.Noise, "")
	if isConstant(sample.Noise) {
		block.Elements[0].Quantity = blocks.NoiseSD(func(logVariance float64) float64 { return math.Exp(logVariance / 2) })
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
