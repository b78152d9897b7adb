package mundlak

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// likelihood is the normal noise of equation 2.1.
type likelihood struct {
	*statistics
	state *panel.State
	// scratch is by unit, and noise by row.
	scratch, noise []float64
}

func (l *likelihood) Project(dst []float64) {
	// The least squares residuals are orthogonal to the basis, which leaves only u.
	clear(dst)
	vec.Mul(l.scratch, l.counts, l.state.Latents.U)
	l.columns.AddDots(dst, l.scratch, 0)
}

func (l *likelihood) SumOfSquares() float64 {
	l.Implied(l.scratch)
	vec.AddScaled(l.scratch, -1, l.state.Latents.U)
	vec.Mul(l.scratch, l.scratch, l.scratch)
	return l.withinSquares(l.state.Theta, nil, 0) + vec.Dot(l.scratch, l.counts)
}

func (l *likelihood) Implied(dst []float64) { l.implied(dst, 0, l.state.Theta) }

func (l *likelihood) Integrate(b *grid.Block, p *panel.Parameters, sums panel.Sums) {
	l.implied(b.Implied, b.From, p.Theta)
	vec.Affine(b.Precision, p.NoisePrecision, l.counts[b.From:], 0)
	b.IntegrateNormal()
	if !b.WantsGradient() {
		return
	}
	b.TakeMoments()
	vec.Mul(b.MeanResidual, b.MeanResidual, b.Precision)
	l.columns.AddBlockDots(sums.Theta(), b.MeanResidual, b.From)
	sums.AddByLogPrecision(-b.Residuals / 2)
}

func (l *likelihood) Rest(p *panel.Parameters, sums panel.Sums, units []float64) float64 {
	perRow := math.Log(p.NoisePrecision/(2*math.Pi)) / 2
	scaled := p.NoisePrecision / 2 * l.withinSquares(p.Theta, sums.Theta(), -p.NoisePrecision/2)
	sums.AddByLogPrecision(l.rows/2 - scaled)
	if units != nil {
		noise := make([]float64, len(l.outcomeDepartures))
		l.withinNoise(noise, p.Theta)
		for unit, rows := range l.unitRows {
			for _, row := range rows {
				units[unit] += perRow - p.NoisePrecision/2*noise[row]*noise[row]
			}
		}
	}
	return l.rows*perRow - scaled
}

// The rows have no latent variables of their own.
func (l *likelihood) DrawRows()            {}
func (l *likelihood) Transient() []float64 { return nil }
