package sampler

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// A point is a position with its log density and gradient.
type point struct {
	x, gradient []float64
	logDensity  float64
}

func newPoint(dimension int) point {
	return point{x: make([]float64, dimension), gradient: make([]float64, dimension)}
}

func (p *point) set(from *point) {
	copy(p.x, from.x)
	copy(p.gradient, from.gradient)
	p.logDensity = from.logDensity
}

// head returns a view of so many leading coordinates.
func (p *point) head(size int) point { return point{p.x[:size], p.gradient[:size], p.logDensity} }

func (p *point) clone() point {
	return point{slices.Clone(p.x), slices.Clone(p.gradient), p.logDensity}
}

func (p *point) finite() bool {
	sum := p.logDensity
	for _, g := range p.gradient {
		sum += g
	}
	return special.IsFinite(sum)
}
