// Package determinants is the inefficiency equation's location, z'gamma, with
// gamma's prior and moves. All the Bayesian models share it.
package determinants

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/prior"
	"github.com/bsfa-go/bsfa/sampler"
)

// An Equation keeps gamma in its prior's coordinates, called g, in which the
// bounds are a box. They differ from gamma only under a centred prior.
type Equation struct {
	Transform transform.Transform
	Names     []string
	// Columns times g is each unit's location.
	Columns [][]float64

	priors *prior.Resolved
	bounds []sampler.Interval
	means  []float64
	gram   [][]float64
}

// Design returns a sample's inefficiency equation, or a constant if it has none.
func Design(sample *models.Sample) models.Design {
	if len(sample.Inefficiency) == 0 {
		return models.Design{models.Constant(sample.Rows())}
	}
	return sample.Inefficiency
}

// New returns the equation with these terms, which have an element for each unit.
func New(names []string, columns [][]float64, t transform.Transform, priors *prior.Resolved) *Equation {
	e := &Equation{Transform: t, priors: priors, gram: basis.Square(len(columns))}
	units := float64(len(columns[0]))
	for j, column := range columns {
		column = slices.Clone(column)
		if centre := priors.Gamma.Centre; centre != nil && j > 0 {
			vec.Affine(column, 1, column, -centre[j])
		}
		e.Names = append(e.Names, "gamma["+names[j]+"]")
		e.Columns = append(e.Columns, column)
		e.means = append(e.means, vec.Sum(column)/units)
		unit := 1 / math.Sqrt(max(vec.Dot(column, column)/units, 1e-300))
		e.bounds = append(e.bounds, sampler.Interval{Lower: priors.Gamma.Lower[j], Upper: priors.Gamma.Upper[j], Unit: unit})
	}
	for j, column := range e.Columns {
		basis.Project(e.gram[j], e.Columns, 0, column)
	}
	return e
}

// Size returns the length of gamma.
func (e *Equation) Size() int { return len(e.Columns) }

// Gamma writes gamma at g to dst.
func (e *Equation) Gamma(dst, g []float64) {
	copy(dst, g)
	if centre := e.priors.Gamma.Centre; centre != nil {
		dst[0] -= vec.Dot(g[1:], centre[1:])
	}
}

// G is the inverse of Gamma.
func (e *Equation) G(gamma []float64) []float64 {
	g := slices.Clone(gamma[:e.Size()])
	g[0] = e.priors.Gamma.First(g)
	return g
}

// Locate writes the locations of the units from the given one to dst.
func (e *Equation) Locate(dst []float64, from int, g []float64) {
	vec.Affine(dst, g[0], e.Columns[0][from:], 0)
	for j, column := range e.Columns[1:] {
		vec.AddScaled(dst, g[j+1], column[from:])
	}
}

// LogPrior returns the log prior density inside the box, and adds its gradient
// to gradient unless that is nil.
func (e *Equation) LogPrior(g, gradient []float64) (logDensity float64) {
	logDensity = e.priors.Gamma.Quadratic(g, gradient)
	if rate := e.priors.Set.Rate; rate != nil {
		scaled := rate.Rate * math.Exp(-g[0])
		logDensity -= rate.Shape*g[0] + scaled
		if gradient != nil {
			gradient[0] += scaled - rate.Shape
		}
	}
	return logDensity
}

// PriorLocation returns the location of a unit picked at random, under a draw of gamma from its prior.
func (e *Equation) PriorLocation(rng *rand.Rand) float64 {
	gamma, location := make([]float64, e.Size()), make([]float64, 1)
	e.priors.DrawGamma(rng, gamma)
	e.Locate(location, rng.IntN(len(e.Columns[0])), e.G(gamma))
	return location[0]
}

// Start returns a dispersed g within the bounds, at which u is of about that size.
func (e *Equation) Start(rng *rand.Rand, size float64) []float64 {
	g := make([]float64, e.Size())
	location := e.Transform.Location(size, 0.7)
	for j := len(g) - 1; j >= 0; j-- {
		bounds, centre := e.bounds[j], 0.0
		if j == 0 && math.Abs(e.means[0])*bounds.Unit > 0.9 {
			centre = (location - vec.Dot(g, e.means)) / e.means[0]
		}
		g[j] = variate.TruncatedNormal(rng, centre, 0.7*bounds.Unit/math.Sqrt(float64(1+j)), bounds.Lower, bounds.Upper)
	}
	return g
}
