package kk_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/priors"
)

// A shape is one choice of the models' keys.
type shape struct {
	name string
	kk.Options
	panel, cost bool
	// endogenous counts variables of the frontier. The last is a determinant too if inU.
	endogenous int
	inU        bool
	change     func(*models.Sample, *priors.Set)
}

func (s shape) build(sample *models.Sample) (models.Bayesian, error) {
	if s.panel {
		return kk.Panel(sample, s.Options)
	}
	return kk.Pooled(sample, s.Options)
}

// sample is an unbalanced panel of firms with those numbers of rows, whose outcome is a placeholder.
func (s shape) sample(lengths ...int) *models.Sample {
	sample, rng := modeltest.Panel(lengths...), rand.New(rand.NewPCG(5, 6))
	sample.Cost, sample.Period = s.cost, make([]int, sample.Rows())
	sample.Periods = []models.Period{{Label: "1", Time: 1}, {Label: "2", Time: 2}, {Label: "4", Time: 4}, {Label: "5", Time: 5}}
	for _, rows := range sample.RowsByFirm() {
		for period, row := range rows {
			sample.Period[row] = period
		}
	}
	for k := range s.endogenous {
		if k == 0 {
			sample.Exogenous = slices.Clone(sample.Frontier)
		}
		q, instrument := modeltest.Term(fmt.Sprint("q", k), sample.Rows(), rng), modeltest.Term(fmt.Sprint("w", k), sample.Rows(), rng)
		q.Endogenous, instrument.Excluded = true, true
		sample.Frontier, sample.Endogenous, sample.Exogenous = append(sample.Frontier, q), append(sample.Endogenous, q), append(sample.Exogenous, instrument)
	}
	if s.inU {
		sample.Inefficiency[1] = sample.Endogenous[s.endogenous-1]
	}
	return sample
}

// jointCase has priors that owe nothing to the data.
func (s shape) jointCase() modeltest.Case {
	sample := s.sample(3, 1, 4, 2, 2, 3)
	s.Priors = priors.Set{
		Beta: modeltest.Normal(0.3, 0.5), LnSigmaU2: modeltest.Normal(0.4, -1, 0.2), LnSigmaV2: modeltest.Normal(0.4, -1.5),
		Mu: modeltest.Normal(0.3, 0.1), TimeDecay: modeltest.Normal(0.02, 0.05),
		Eta: modeltest.Normal(0.3, 0.2), Pi: modeltest.Normal(0.2, 0.2), Cov: &priors.InverseWishart{DF: 8, Diagonal: []float64{4}},
	}
	if s.change != nil {
		s.change(sample, &s.Priors)
	}
	return modeltest.Case{Name: s.name, Sample: sample, New: s.build}
}

func noisy(s *models.Sample, p *priors.Set) {
	s.Noise, p.LnSigmaV2 = models.Design{s.Frontier[0], s.Inefficiency[1]}, modeltest.Normal(0.4, -1.5, 0.3)
}

func centred(s *models.Sample, p *priors.Set) {
	noisy(s, p)
	p.LnSigmaU2.Centred, p.LnSigmaV2.Centred, p.Eta.Centred, p.Mu.Centred = true, true, true, true
}

// shapes lists first the few that the quick tests take.
func shapes() []shape {
	exponential, truncated := kk.Options{Distribution: "exponential"}, kk.Options{Distribution: "truncated-normal"}
	return []shape{
		{name: "pooled, endogenous", endogenous: 1},
		{name: "panel, truncated, decay, noise, centred priors", panel: true, cost: true, endogenous: 1, change: centred,
			Options: kk.Options{Distribution: "truncated-normal", TimeDecay: true}},
		{name: "panel, endogenous determinant", panel: true, endogenous: 2, inU: true},

		{name: "pooled"},
		{name: "pooled, exponential, cost", Options: exponential, cost: true, endogenous: 2, inU: true},
		{name: "pooled, noise", endogenous: 1, change: noisy},
		{name: "pooled, one mu", Options: truncated, change: func(s *models.Sample, p *priors.Set) {
			s.Inefficiency, p.LnSigmaU2 = nil, modeltest.Normal(0.4, -1)
		}},
		{name: "pooled, scaling", Options: kk.Options{Distribution: "truncated-normal", Scaling: true}},
		{name: "pooled, terms in mu", Options: truncated, endogenous: 1, change: func(s *models.Sample, _ *priors.Set) {
			s.InefficiencyMean = models.Design{s.Frontier[0], s.Endogenous[0]}
		}},
		{name: "pooled, terms in mu, centred priors", Options: truncated, change: func(s *models.Sample, p *priors.Set) {
			s.InefficiencyMean = s.Inefficiency
			centred(s, p)
		}},
		{name: "pooled, two instruments for one variable", endogenous: 2, change: func(s *models.Sample, _ *priors.Set) {
			s.Frontier, s.Endogenous = s.Frontier[:3], s.Endogenous[:1]
		}},
		{name: "pooled, no constants", change: func(s *models.Sample, p *priors.Set) {
			s.Frontier, s.Inefficiency, s.Noise = s.Frontier[1:], s.Inefficiency[1:], s.Inefficiency[1:]
			p.LnSigmaU2, p.LnSigmaV2 = modeltest.Normal(0.4, -1), modeltest.Normal(0.4, -1)
		}},
		{name: "pooled, bounds and correlated priors", change: func(_ *models.Sample, p *priors.Set) {
			p.Beta = &priors.Normal{Mean: []float64{1, 0.5}, Covariance: [][]float64{{0.3, 0.1}, {0.1, 0.2}}, Lower: []float64{math.Inf(-1), 0}}
			p.LnSigmaU2.Upper = []float64{-0.3, math.Inf(1)}
		}},
		{name: "panel", panel: true},
		{name: "panel, fixed effects", panel: true, endogenous: 1, Options: kk.Options{FirmEffects: "fixed", TimeDecay: true}},
		{name: "panel, fixed effects, truncated, noise", panel: true, cost: true,
			Options: kk.Options{FirmEffects: "fixed", TimeDecay: true, Distribution: "truncated-normal"}, change: func(s *models.Sample, p *priors.Set) {
				s.Noise, p.LnSigmaV2 = s.Frontier, modeltest.Normal(0.4, -1.5, 0.3)
			}},
		{name: "panel, exponential, decay from each firm's end", panel: true,
			Options: kk.Options{Distribution: "exponential", TimeDecay: true, DecayFrom: "firm"}},
		{name: "panel, truncated", panel: true, Options: truncated, endogenous: 1},
	}
}

func cases() (all []modeltest.Case) {
	for _, s := range shapes() {
		all = append(all, s.jointCase())
	}
	return all
}

func quickCases() []modeltest.Case {
	if testkit.Effort == 1 {
		return cases()[:3]
	}
	return cases()
}

func TestEveryMoveKeepsTheJointDistribution(t *testing.T) { modeltest.Joint(t, quickCases(), 120) }

func TestTheJointTestCatchesAWrongPrior(t *testing.T) {
	wrong := shapes()[0]
	wrong.change = func(_ *models.Sample, p *priors.Set) { p.Cov.DF = 20 }
	failures := modeltest.JointFailures(t, wrong.jointCase(), cases()[0], 100)
	if !slices.ContainsFunc(failures, func(failure string) bool { return strings.Contains(failure, "changes the joint") }) {
		t.Errorf("a wrong df for cov gave the failures %q", failures)
	}
}

func TestGradient(t *testing.T)                  { modeltest.Gradient(t, cases()) }
func TestResumesAndDoesNotAllocate(t *testing.T) { modeltest.Resumes(t, quickCases()) }
