//go:build long

package kk_test

import (
	"math"
	"testing"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/priors"
)

func TestEachLawKeepsTheJointDistribution(t *testing.T) { modeltest.Joint(t, lawCases(), 60) }

func TestEachLawResumes(t *testing.T) { modeltest.Resumes(t, lawCases()) }

func TestTheJointTestCatchesAWrongShape(t *testing.T) {
	wrong := lawCase("gamma", "normal", false, func(p *priors.Set) { p.Shape.Shape += 4 })
	if modeltest.JointFailures(t, wrong, lawCases()[0], 360) == nil {
		t.Error("a wrong prior on shape went unnoticed")
	}
}

func TestALawKeepsTheJointDistributionWithAnEndogenousInput(t *testing.T) {
	s := shape{name: "gamma, student-t", panel: true, endogenous: 1, Options: kk.Options{Distribution: "gamma", NoiseDistribution: "student-t"},
		change: func(_ *models.Sample, p *priors.Set) {
			p.Shape, p.NoiseDF = &priors.Gamma{Shape: 8, Rate: 8}, &priors.Gamma{Shape: 6, Rate: 1.5}
		}}
	modeltest.Joint(t, []modeltest.Case{s.jointCase()}, 30)
}

func TestEachLawRecoversTheTruthWithAnEndogenousInput(t *testing.T) {
	for _, options := range []kk.Options{
		{Distribution: "gamma"}, {Distribution: "weibull"}, {Distribution: "lognormal"}, {Distribution: "rayleigh"}, {NoiseDistribution: "student-t"},
	} {
		s := shape{panel: true, endogenous: 1, Options: options}
		model := must(s.build(s.simulated(120)))
		result := fit(t, model, 1, 300)
		for j, want := range modeltest.Typical(model.(models.Model).Layout()) {
			if e := result.Estimates[j]; e.Parameter != "mean_efficiency" && !(math.Abs(e.Estimate-want) < 4*e.SD) {
				t.Errorf("%s%s: %s is %.3f with an sd of %.3f, and the truth is %g", options.Distribution, options.NoiseDistribution, e.Parameter, e.Estimate, e.SD, want)
			}
		}
	}
}
