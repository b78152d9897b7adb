package panel

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// A total is the law of one row's u + eta given the data. At each node's u it is
// N(shortfall, sigma^2) cut below at u, so that eta is sigma times N(x, 1) cut at 0.
type total struct {
	shortfall, sigma                 float64
	weight                           []float64
	u, x, logCDF, mills, work, spare []float64
}

func (l *total) set(g *integral, i int, nodes quadrature.Nodes) {
	l.shortfall, l.sigma, l.weight = g.shortfall(i), g.sigmaV, nodes.Weight
	for _, column := range []*[]float64{&l.u, &l.x, &l.logCDF, &l.mills, &l.work, &l.spare} {
		*column = slices.Grow((*column)[:0], len(nodes.T))[:len(nodes.T)]
	}
	vec.Affine(l.u, g.scale, nodes.T, 0)
	vec.Affine(l.x, -1/l.sigma, l.u, l.shortfall/l.sigma)
	vec.LogNormalCDF(l.logCDF, l.mills, l.x)
}

func (l *total) mean() float64 { return l.shortfall + l.sigma*vec.Dot(l.weight, l.mills) }

// expectation returns E[exp(-a u - b eta)].
func (l *total) expectation(a, b float64) float64 {
	move := b * l.sigma
	vec.Affine(l.work, 1, l.x, -move)
	vec.LogNormalCDF(l.work, l.spare, l.work)
	vec.AddScaled(l.work, -1, l.logCDF)
	vec.AddScaled(l.work, -move, l.x)
	vec.AddScaled(l.work, -a, l.u)
	vec.Exp(l.work, l.work)
	return math.Exp(move*move/2) * vec.Dot(l.weight, l.work)
}

// above returns the chance that share u + eta exceeds a value, for a share of 1 or 0, and its density there.
func (l *total) above(value, share float64) (chance, density float64) {
	z := l.work
	vec.Affine(z, share/l.sigma, l.u, -value/l.sigma)
	vec.AddScaled(z, 1, l.x)
	vec.LogNormalCDF(z, l.spare, z)
	vec.AddScaled(z, -1, l.logCDF)
	for k, logChance := range z {
		if logChance > 0 {
			z[k], l.spare[k] = 0, 0
		}
	}
	vec.Exp(z, z)
	vec.Mul(z, z, l.weight)
	return vec.Sum(z), vec.Dot(z, l.spare) / l.sigma
}

// quantile returns the value that share u + eta exceeds with that chance, by Newton's method inside a bracket.
func (l *total) quantile(above, share float64) float64 {
	low, high := 0.0, max(l.shortfall, l.u[len(l.u)-1])+10*l.sigma
	value := max(l.mean()-(1-share)*vec.Dot(l.weight, l.u)-special.NormalQuantile(above)*l.sigma/2, l.sigma/100)
	for high-low > 1e-9*high {
		chance, density := l.above(value, share)
		if chance > above {
			low = value
		} else {
			high = value
		}
		step := (chance - above) / density
		if math.Abs(step) < 1e-5*l.sigma {
			return value + step
		}
		if value += step; !(value > low && value < high) {
			value = (low + high) / 2
		}
	}
	return value
}
