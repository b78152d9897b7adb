package frontier

import (
	"cmp"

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

	var shape, df models.Block
	if s.Distribution.hasShape() {
		shape = blocks.Scalar("shape", s.Distribution.family().Meaning, models.Inefficiency, models.Positive)
		shape.Elements[0].Quantity.Scale = law
	}
	noise := blocks.LogNoiseVariance(sample)
	if s.isStudent() {
		df = blocks.NoiseDF(&noise)
	}
	return blocks.Layout(blocks.Frontier(sample), rho, scale, decay, mean, noise, shape, df, blocks.Eta(sample),
		blocks.ReducedForms(sample), blocks.Covariance(sample.Endogenous.Names()))
}
