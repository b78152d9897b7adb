package panel

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// Student-t noise leaves no conditional conjugate, so these moves are slice steps.

func (c *Chain) studentMoves() []sampler.Move {
	s, set := &c.State, &c.model.priors.Set
	return []sampler.Move{
		{Name: "beta", Do: c.sliceBeta},
		{Name: "noise_precision", Do: func() { c.sliceNoise(&s.NoisePrecision, set.NoisePrecision) }},
		{Name: "noise_df", Do: func() { c.sliceNoise(&s.NoiseDF, set.NoiseDF) }},
	}
}

// setNoise finds each row's v at the state.
func (l *studentNoise) setNoise(s *State) {
	l.residuals(l.noise, 0, s.Theta)
	for unit, u := range s.Latents.U {
		for row := l.starts[unit]; row < l.starts[unit+1]; row++ {
			l.noise[row] += u
		}
	}
}

// kernel returns the part of the log density of some v that they move. It spoils them.
func kernel(v []float64, p *Parameters) float64 {
	vec.Mul(v, v, v)
	vec.Affine(v, p.NoisePrecision/p.NoiseDF, v, 1)
	vec.Log(v, v)
	return -(p.NoiseDF + 1) / 2 * vec.Sum(v)
}

func (c *Chain) sliceBeta() {
	l, s, frontier := c.student, &c.State, c.model.Frontier
	width := 3 * setup.Spread(l.outcome) / math.Sqrt(float64(len(l.outcome)))
	l.setNoise(s)
	columns := l.columns.Dense
	if columns == nil {
		columns = l.columns.Sparse.Dense()
	}
	for j, column := range columns {
		vec.AddScaled(l.noise, s.Theta[j], column)
		s.Theta[j] = sampler.Slice(c.RNG, func(theta float64) float64 {
			s.Theta[j] = theta
			copy(l.logs, l.noise)
			vec.AddScaled(l.logs, -theta, column)
			return kernel(l.logs, &s.Parameters) + frontier.LogPrior(s.Theta, nil)
		}, s.Theta[j], width)
		vec.AddScaled(l.noise, -s.Theta[j], column)
	}
}

// sliceNoise moves the log of one of the noise's parameters, which lies in the state.
func (c *Chain) sliceNoise(parameter *float64, prior *priors.Gamma) {
	l, s, rows := c.student, &c.State, float64(len(c.student.outcome))
	l.setNoise(s)
	*parameter = math.Exp(sampler.Slice(c.RNG, func(log float64) float64 {
		*parameter = math.Exp(log)
		logPrior, _ := prior.OfLog(log, *parameter)
		constant, _, _ := laws.StudentConstant(s.NoiseDF)
		copy(l.logs, l.noise)
		return logPrior + rows*(constant+math.Log(s.NoisePrecision)/2) + kernel(l.logs, &s.Parameters)
	}, math.Log(*parameter), 10/math.Sqrt(rows)))
}

// sliceStudentUnits is sliceUnits.
func (c *Chain) sliceStudentUnits(first, stride int) {
	l, s := c.student, &c.State
	law := grid.Law{Transform: c.model.transform, Lambda: s.Lambda}
	for i := first; i < len(c.location); i += stride {
		residuals, logU := l.noise[:l.starts[i+1]-l.starts[i]], s.Latents.LogU[i:i+1]
		l.residuals(residuals, l.starts[i], s.Theta)
		s.Latents.Set(i, sampler.Slice(c.RNG, func(h float64) float64 {
			logU[0] = h
			v := l.logs[:len(residuals)]
			vec.Affine(v, 1, residuals, math.Exp(h))
			return law.LogDensity(logU, c.location[i:]) + kernel(v, &s.Parameters)
		}, logU[0], 2))
	}
}
