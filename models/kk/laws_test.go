package kk_test

import (
	"testing"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/priors"
)

// lawCase has priors tight enough that the data and the prior both matter.
func lawCase(distribution, noise string, isPanel bool, change func(*priors.Set)) modeltest.Case {
	sample, build := modeltest.Panel(3, 1, 3, 2, 2), kk.Pooled
	if sample.Cost = isPanel; isPanel {
		build = kk.Panel
	}
	options := kk.Options{Distribution: distribution, NoiseDistribution: noise, Priors: priors.Set{
		Beta: modeltest.Normal(0.3, 1, 0.5), LnSigmaU2: modeltest.Normal(0.3, -1, 0.3), LnSigmaV2: modeltest.Normal(0.3, -2.5),
		Mu: modeltest.Normal(0.2, 0.2), Shape: &priors.Gamma{Shape: 8, Rate: 8}, NoiseDF: &priors.Gamma{Shape: 6, Rate: 1.5},
	}}
	if change != nil {
		change(&options.Priors)
	}
	return modeltest.Case{Name: distribution + ", " + noise, Sample: sample, New: func(s *models.Sample) (models.Bayesian, error) { return build(s, options) }}
}

func lawCases() []modeltest.Case {
	return []modeltest.Case{
		lawCase("gamma", "normal", false, nil), lawCase("weibull", "student-t", true, nil),
		lawCase("lognormal", "normal", true, nil), lawCase("rayleigh", "normal", false, nil),
		lawCase("half-normal", "student-t", false, nil), lawCase("truncated-normal", "student-t", true, nil),
	}
}

func TestGradientUnderEachLaw(t *testing.T) { modeltest.Gradient(t, lawCases()) }
