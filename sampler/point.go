package sampler

import (
	"math"
	"slices"
)

// A point is a position with its log density and gradient.
type point struct {
	X, Gradient []float64
	LogDensity  float64
}

func newPoint(dimension int) point {
	return point{X: make([]float64, dimension), Gradient: make([]float64, dimension)}
}

func (p *point) set(from *point) {
	copy(p.X, from.X)
	copy(p.Gradient, from.Gradient)
	p.LogDensity = from.LogDensity
}

func (p *point) clone() point {
	return point{slices.Clone(p.X), slices.Clone(p.Gradient), p.LogDensity}
}

func (p *point) finite() bool {
	sum := p.LogDensity
	for _, g := range p.Gradient {
		sum += g
	}
	return !math.IsNaN(sum - sum)
}
