package full

import (
	"math"

	"github.com/bsfa-go/bsfa/models"
)

// A draw holds beta, gamma, pi, the upper triangle of cov by rows, the
// correlations above the diagonal, and mean_efficiency.

func (m *model) corAt() int { return m.covAt + m.structure.Errors*(m.structure.Errors+1)/2 }

func (m *model) drawSize() int { return m.covAt + m.structure.Errors*m.structure.Errors + 1 }

// writeCovariance puts the covariance of the chains' errors in a draw.
func (m *model) writeCovariance(draw []float64, scaled [][]float64) {
	cov, cor := draw[m.covAt:m.covAt], draw[m.corAt():m.corAt()]
	for a, row := range scaled {
		for b := a; b < len(row); b++ {
			value := row[b] / (m.factors[a] * m.factors[b])
			if m.structure.Uncorrelated(a, b) {
				value = 0
			}
			cov = append(cov, value)
			if b > a {
				cor = append(cor, value*math.Abs(m.factors[a]*m.factors[b])/math.Sqrt(row[a]*scaled[b][b]))
			}
		}
	}
}

// readCovariance returns the covariance of the errors in a draw.
func (m *model) readCovariance(draw []float64) [][]float64 {
	layout := m.own.layout
	return layout[layout.Find(models.Errors)].Matrix(draw[m.covAt:])
}

func (m *model) fromDraw(draw []float64) parameters {
	return parameters{
		Theta: m.frontier.Theta(draw), G: m.equation.G(draw[m.gammaAt:]), Pi: m.reduced.Theta(draw[m.piAt:]),
		Phi: m.structure.Phi(m.timesFactors(m.readCovariance(draw))),
	}
}
