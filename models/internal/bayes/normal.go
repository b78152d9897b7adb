package bayes

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/priors"
)

// A normalPrior is normal in its own coordinates. These are a block's parameters, unless it
// is centred: then either the first is Centre'parameters, or all are times exp(logFactor).
type normalPrior struct {
	*priors.NormalDensity
	first int
	// scaleCentre is half the means of the terms whose slopes begin at scaleFirst.
	scaleCentre []float64
	scaleFirst  int
}

func (m *Model) newNormal(p *blockPrior, prior *priors.Normal) (*normalPrior, error) {
	density, err := priors.NewNormalDensity(prior, len(p.block.Elements))
	n := &normalPrior{NormalDensity: density, first: p.first}
	if err != nil || !prior.Centred {
		return n, err
	}
	switch weights, scale := m.Sample().Weights, m.layout.Named(m.problem.ScaledBy[p.block.Name]); {
	case scale >= 0:
		// Without a constant the variance itself fixes the origin of its terms.
		if terms := m.layout[scale].Terms; terms.HasConst() && len(terms) > 1 {
			n.scaleCentre, n.scaleFirst = means(terms[1:], weights), m.layout.Start(scale)+1
			floats.Scale(0.5, n.scaleCentre)
		}
	case p.block.Terms.HasConst():
		n.Centre = means(p.block.Terms, weights)
	case p.block.Terms != nil:
		return nil, errors.New("a centred prior needs an equation with a constant; add one, or remove the key centred")
	}
	return n, nil
}

func (n *normalPrior) logFactor(parameters []float64) float64 {
	return floats.Dot(n.scaleCentre, parameters[n.scaleFirst:][:len(n.scaleCentre)])
}

// toOwn writes the prior's own coordinates, and returns the factor.
func (n *normalPrior) toOwn(own, parameters []float64) float64 {
	copy(own, parameters[n.first:])
	own[0] = n.First(own)
	if n.scaleCentre == nil {
		return 1
	}
	factor := math.Exp(n.logFactor(parameters))
	floats.Scale(factor, own)
	return factor
}

func (n *normalPrior) newDensity() density {
	size := len(n.Mean)
	own, byOwn := make([]float64, size), make([]float64, size)
	return func(parameters, by []float64) float64 {
		factor := n.toOwn(own, parameters)
		for j := 0; n.Bounded && j < size; j++ {
			if !(n.Lower[j] <= own[j] && own[j] <= n.Upper[j]) {
				return math.Inf(-1)
			}
		}
		clear(byOwn)
		logDensity := n.Quadratic(own, byOwn)
		if n.scaleCentre != nil {
			logDensity += float64(size) * n.logFactor(parameters)
		}
		if by == nil {
			return logDensity
		}
		for j, slope := range byOwn {
			by[n.first+j] += factor * slope
			if j > 0 && n.Centre != nil {
				by[n.first+j] += n.Centre[j] * byOwn[0]
			}
		}
		for j, half := range n.scaleCentre {
			by[n.scaleFirst+j] += half * (float64(size) + floats.Dot(own, byOwn))
		}
		return logDensity
	}
}

func (n *normalPrior) moveInside(rng *rand.Rand, parameters []float64) (moved bool) {
	own := make([]float64, len(n.Mean))
	factor := n.toOwn(own, parameters)
	for j, x := range own {
		lower, upper := n.Lower[j], n.Upper[j]
		margin := min(upper-lower, 1/math.Sqrt(n.Precision[j][j]), max(lower-x, x-upper)) * (0.1 + 0.4*rng.Float64())
		if margin > 0 {
			own[j], moved = min(max(x, lower+margin), upper-margin), true
		}
	}
	n.Uncentre(own)
	floats.ScaleTo(parameters[n.first:][:len(own)], 1/factor, own)
	return moved
}
