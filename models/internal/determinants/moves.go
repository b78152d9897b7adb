package determinants

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/sampler"
)

// Moves is a chain's workspace for drawing g given the units' inefficiency.
type Moves struct {
	equation *Equation
	rng      *rand.Rand
	normal   *basis.Normal
	proposal []float64
}

// NewMoves returns a workspace for the equation.
func (e *Equation) NewMoves(rng *rand.Rand) *Moves {
	return &Moves{equation: e, rng: rng, normal: basis.NewNormal(e.Size()), proposal: make([]float64, e.Size())}
}

// Conjugate draws g from its truncated normal conditional (equation 2.6), where
// response r is normal about the locations with the precision h. Under the prior N(m, P^-1)
// that is N(V (h Z'r + P m), V) for V = (h Z'Z + P)^-1, within the prior's box.
func (m *Moves) Conjugate(g, response []float64, precision float64) {
	e, n := m.equation, m.normal
	p := e.priors.Gamma
	for j, row := range n.Precision {
		copy(row, p.Precision[j])
		n.Shift[j] = vec.Dot(row, p.Mean) + precision*vec.Dot(response, e.Columns[j])
		vec.AddScaled(row, precision, e.gram[j])
	}
	// One element at a time always moves, however little of the normal the box holds.
	for j, row := range n.Precision {
		mean := g[j] + (n.Shift[j]-vec.Dot(row, g))/row[j]
		g[j] = variate.TruncatedNormal(m.rng, mean, 1/math.Sqrt(row[j]), p.Lower[j], p.Upper[j])
	}
	// A joint draw is better if one lands inside. Whether one does is independent of g.
	const tries = 4
	for try := 0; try < tries && (try > 0 || n.Factor(len(g))); try++ {
		n.Draw(m.rng, m.proposal, 1)
		if e.inside(m.proposal) {
			copy(g, m.proposal)
			return
		}
	}
}

func (e *Equation) inside(g []float64) bool {
	for j, bounds := range e.bounds {
		if g[j] < bounds.Lower || g[j] > bounds.Upper {
			return false
		}
	}
	return true
}

// Widths returns the starting widths for Slice.
func (e *Equation) Widths() []sampler.Width {
	widths := make([]sampler.Width, e.Size())
	for j, bounds := range e.bounds {
		widths[j] = sampler.Width(3 * bounds.Unit / math.Sqrt(float64(len(e.Columns[j]))))
	}
	return widths
}

// Slice takes a slice step in each element of g, where no transform but the log
// leaves it conjugate. logLikelihood reads g as it stands.
func (m *Moves) Slice(g []float64, widths []sampler.Width, tune bool, logLikelihood func() float64) {
	for j := range g {
		g[j] = widths[j].Slice(m.rng, func(value float64) float64 {
			g[j] = value
			if !m.equation.inside(g) {
				return math.Inf(-1)
			}
			return m.equation.LogPrior(g, nil) + logLikelihood()
		}, g[j], tune)
	}
}
