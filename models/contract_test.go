package models_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/components"
	"github.com/bsfa-go/bsfa/models/full"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/models/ml"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/models/spatial"
	"github.com/bsfa-go/bsfa/models/transient"
	"github.com/bsfa-go/bsfa/priors"
)

// contractSample is an unbalanced panel with places, and that many endogenous regressors.
func contractSample(endogenous int, cost bool) *models.Sample {
	s, rng := modeltest.Panel(slices.Repeat([]int{3, 2, 3}, 30)...), rand.New(rand.NewPCG(7, 8))
	s.Cost, s.Period = cost, make([]int, s.Rows())
	s.Periods = []models.Period{{Label: "1", Time: 1}, {Label: "2", Time: 2}, {Label: "4", Time: 4}}
	place := models.Input{Name: "place", Values: make([]float64, s.Rows())}
	for _, rows := range s.RowsByFirm() {
		at := rng.Float64()
		for period, row := range rows {
			s.Period[row], place.Values[row] = period, at
		}
	}
	s.Inputs = []models.Input{place}
	for k := range endogenous {
		if k == 0 {
			s.Exogenous = slices.Concat(s.Frontier, s.Inefficiency[1:])
		}
		q, instrument := modeltest.Term(fmt.Sprint("q", k), s.Rows(), rng), modeltest.Term(fmt.Sprint("w", k), s.Rows(), rng)
		q.Endogenous, instrument.Excluded = true, true
		s.Frontier, s.Endogenous, s.Exogenous = append(s.Frontier, q), append(s.Endogenous, q), append(s.Exogenous, instrument)
	}
	return s
}

func withNoise(s *models.Sample) *models.Sample { s.Noise = s.Frontier[:2]; return s }
func withParts(s *models.Sample) *models.Sample {
	s.Permanent, s.Transient = s.Inefficiency, s.Frontier[:2]
	return s
}
func withMean(s *models.Sample) *models.Sample       { s.InefficiencyMean = s.Frontier[:2]; return s }
func withMembership(s *models.Sample) *models.Sample { s.Membership = s.Inefficiency; return s }

func built[M, O any](build func(*models.Sample, O) (M, error), options O) func(*models.Sample) (models.Model, error) {
	return func(s *models.Sample) (models.Model, error) {
		model, err := build(s, options)
		if err != nil {
			return nil, err
		}
		return any(model).(models.Model), nil
	}
}

func TestEveryModelKeepsTheContract(t *testing.T) {
	centred := priors.Set{Gamma: &priors.Normal{Variance: []float64{1}, Centred: true}}
	near := &spatial.Neighbours{Coordinates: []string{"place"}, Nearest: 3}
	for _, c := range []struct {
		name   string
		sample *models.Sample
		sets   int
		build  func(*models.Sample) (models.Model, error)
	}{
		{"mundlak", contractSample(0, false), 12, built(mundlak.New, models.Options{Priors: centred})},
		{"mundlak, cost", contractSample(0, true), 6, built(mundlak.New, models.Options{Transform: "exponential"})},
		{"transient", contractSample(0, false), 8, built(transient.New, models.Options{})},
		{"transient, cost", contractSample(0, true), 4, built(transient.New, models.Options{Transform: "box-cox", Power: 0.5})},
		{"full, cost", contractSample(2, true), 4, built(full.New, full.Options{})},
		{"full, truncated", contractSample(1, false), 4, built(full.New, full.Options{
			Options: models.Options{Transform: "box-cox", Power: 1}, Uncorrelated: []string{"noise:u"}})},
		{"ml-full", contractSample(1, true), 4, built(ml.Full, ml.FullOptions{Transform: "half-normal", Uncorrelated: []string{"noise:u"}})},
		{"panel", withNoise(contractSample(1, true)), 4, built(kk.Panel, kk.Options{TimeDecay: true})},
		{"ml-pooled", withMean(withNoise(contractSample(2, true))), 20, built(ml.Pooled, ml.Options{Distribution: "truncated-normal"})},
		{"ml-pooled, exponential", contractSample(0, false), 20, built(ml.Pooled, ml.Options{Distribution: "exponential"})},
		{"ml-panel", withNoise(contractSample(1, false)), 20, built(ml.Panel, ml.Options{Distribution: "truncated-normal", TimeDecay: true})},
		{"ml-pooled, gamma", contractSample(1, true), 4, built(ml.Pooled, ml.Options{Distribution: "gamma"})},
		{"ml-panel, student-t", withNoise(contractSample(0, false)), 4, built(ml.Panel, ml.Options{Distribution: "weibull", NoiseDistribution: "student-t"})},
		{"ml-pooled, classes", withMembership(contractSample(1, true)), 20, built(ml.Pooled, ml.Options{Classes: 2})},
		{"ml-panel, classes", withMembership(contractSample(0, false)), 20, built(ml.Panel, ml.Options{Classes: 2, Distribution: "exponential", TimeDecay: true})},
		{"components, cost", withParts(withNoise(contractSample(2, true))), 10, built(components.New, components.Options{})},
		{"ml-components", withParts(contractSample(1, false)), 10, built(components.NewML, components.MLOptions{Spec: components.Spec{Distribution: "exponential"}})},
		{"ml-components, no effects", contractSample(0, true), 10, built(components.NewML, components.MLOptions{Spec: components.Spec{FirmEffects: "none"}})},
		{"ml-components, fixed", contractSample(1, true), 10, built(components.NewML, components.MLOptions{Spec: components.Spec{FirmEffects: "fixed"}})},
		{"mundlak, student-t", contractSample(0, true), 4, built(mundlak.New, models.Options{NoiseDistribution: "student-t"})},
		{"ml-mundlak", contractSample(0, true), 4, built(ml.Mundlak, ml.MundlakOptions{Transform: "box-cox", Power: 0.5, NoiseDistribution: "student-t"})},
		{"ml-transient", contractSample(0, true), 4, built(ml.Transient, ml.MundlakOptions{Transform: "half-normal"})},
		{"ml-panel, fixed", withNoise(contractSample(0, false)), 20, built(ml.Panel, ml.Options{FirmEffects: "fixed", Distribution: "exponential", TimeDecay: true})},
		{"ml-panel, fixed, endogenous", contractSample(2, true), 20, built(ml.Panel, ml.Options{FirmEffects: "fixed", Distribution: "truncated-normal", TimeDecay: true})},
		{"gmm", contractSample(1, true), 20, built(ml.GMM, ml.Options{})},
		{"ml-spatial", contractSample(1, true), 30, built(spatial.New, spatial.Options{Neighbours: near, LagRegressors: []string{"x", "q0"}})},
		{"ml-spatial, no rho", contractSample(0, false), 20, built(spatial.New, spatial.Options{Neighbours: near, LagRegressors: []string{"x"}, NoOutcomeLag: true})},
	} {
		t.Run(c.name, func(t *testing.T) { modeltest.Contract(t, c.sample, c.sets, c.build) })
	}
}
