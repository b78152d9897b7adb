package frontier

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
)

// This file is what the laws with no closed form add to a posterior.

// shapePrior has its mode at the law's usual shape, and 98% of its mass between 0.22 and 4.2 times that.
func (d Distribution) shapePrior() *priors.Gamma {
	if !d.hasShape() {
		return nil
	}
	return &priors.Gamma{Shape: 3, Rate: 2 / d.family().Shape}
}

// drawT draws from the law, whose shape is the only element of shape if it has one.
func (d Distribution) drawT(rng *rand.Rand, shape []float64) float64 {
	law := d.family().New()
	for _, value := range shape {
		law.Set(math.Log(value))
	}
	return law.Draw(rng)
}

// priorLogT returns equally likely values of ln t under the shapePrior. The draws are always the same.
func (d Distribution) priorLogT() (logT []float64) {
	const strata, each = 100, 51
	rng, draws := rand.New(rand.NewPCG(1, 1)), make([]float64, strata*each)
	for i := range draws {
		var shape []float64
		if prior := d.shapePrior(); prior != nil {
			shape = append(shape, prior.Draw(rng))
		}
		draws[i] = d.drawT(rng, shape)
	}
	slices.Sort(draws)
	for stratum := range slices.Chunk(draws, each) {
		logT = append(logT, math.Log(stratum[each/2]))
	}
	return logT
}

// reviewNoise lists the rows that Student's t discounts at the posterior mean.
func (m *Model) reviewNoise(draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	means, err := setup.Means(draws, len(m.Layout().Names()))
	if err != nil {
		return models.Findings{}, err
	}
	return quadrature.Discounted(m.sample, m.NoiseWeights(means)), nil
}

// shapedMoments are those of a t with no closed form, and the slopes of their logs by ln shape.
type shapedMoments struct {
	law                      laws.Inefficiency
	meanSlope, varianceSlope float64
}

// at takes the slopes by differences, since they only steer a chain.
func (s *shapedMoments) at(d *data, x []float64) moments {
	const step = 1e-5
	if s.law == nil {
		s.law = d.distribution.family().New()
	}
	for _, logShape := range d.shape.of(x) {
		s.law.Set(logShape + step)
		meanAbove, varianceAbove := s.law.Moments()
		s.law.Set(logShape - step)
		meanBelow, varianceBelow := s.law.Moments()
		s.meanSlope, s.varianceSlope = math.Log(meanAbove/meanBelow)/(2*step), math.Log(varianceAbove/varianceBelow)/(2*step)
		s.law.Set(logShape)
	}
	mean, variance := s.law.Moments()
	return moments{mean: mean, variance: variance}
}
