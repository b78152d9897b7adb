package covariance

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A Prior gives each link the normal-gamma prior that an inverse-Wishart implies
// for that regression. With no restriction, the chain has exactly that inverse-Wishart.
type Prior struct {
	DF    float64
	Scale [][]float64
}

// count is how many rows the prior is worth to a link's sd.
func (p *Prior) count(s *Structure, l *link) float64 {
	return p.DF - float64(s.Errors-2*len(l.parents)-1)
}

// LogPrior returns the log prior density of phi, which must be that of the last Set.
func (m *Matrices) LogPrior(phi []float64, prior *Prior) (logDensity float64) {
	for i := range m.structure.links {
		l, row := &m.structure.links[i], m.rows[i]
		logDensity -= prior.count(m.structure, l) * l.logSD(phi)
		for k, weight := range row {
			logDensity -= weight * vec.Dot(prior.Scale[k], row) / 2
		}
	}
	return logDensity
}

// LogJacobian returns that of the map from phi, which must be that of the last
// Set, to the covariance's free elements. It ignores the rescaling of u's error.
func (m *Matrices) LogJacobian(phi []float64) (total float64) {
	for i := range m.structure.links {
		l := &m.structure.links[i]
		total += 2 * l.logSD(phi)
		l.regress(m.normal, m.Covariance)
		for j := range l.parents {
			total += 2 * math.Log(m.normal.Precision[j][j])
		}
	}
	return total
}

// Draw draws phi given the cross-products of rows errors: the Wishart step of
// section 4.3. With nil products it draws from the prior, which it alone can do
// for a Rescaled structure.
func (m *Matrices) Draw(rng *rand.Rand, phi []float64, products [][]float64, rows float64, prior *Prior) {
	for j, row := range m.sum {
		copy(row, prior.Scale[j])
		if products != nil {
			vec.AddScaled(row, 1, products[j])
		}
	}
	for i := range m.structure.links {
		l, sd := &m.structure.links[i], 1.0
		squares := l.regress(m.normal, m.sum)
		if positive := squares > 0; !positive {
			continue
		}
		if l.hasSD {
			shape := (prior.count(m.structure, l) + rows - float64(len(l.parents))) / 2
			sd = 1 / math.Sqrt(variate.Gamma(rng, shape, squares/2))
			phi[l.at+len(l.parents)] = math.Log(sd)
		}
		m.normal.Draw(rng, l.coefficients(phi), sd)
	}
	m.Set(phi)
}
