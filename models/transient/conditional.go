package transient

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// likelihood is the noise and transient inefficiency of equation 3.1. This file
// has what conditions on eta, and marginal.go what integrates it out.
type likelihood struct {
	*rows
	state      *panel.State
	grid       *grid.Grid
	workspaces []workspace
	drawBlock  func(*grid.Block)
	// scratch and transient have an element for each row.
	scratch, transient []float64
}

func newLikelihood(data *rows, c *panel.Chain) *likelihood {
	n := len(data.outcome)
	c.State.Transient = make([]float64, n)
	l := &likelihood{
		rows: data, state: &c.State, grid: c.Grid, workspaces: make([]workspace, c.Grid.Workers()),
		scratch: make([]float64, n), transient: make([]float64, n),
	}
	l.drawBlock = l.drawEta
	c.Grid.AllowStandIns()
	return l
}

// residuals writes the outcome less the frontier, for the rows from the given one.
func (r *rows) residuals(dst []float64, from int, theta []float64) {
	copy(dst, r.outcome[from:])
	r.columns.AddTo(dst, -1, theta, from)
}

// addPermanent adds each unit's u to its rows, in one block.
func (l *likelihood) addPermanent(values []float64, index int) {
	b := l.blocks[index]
	for _, run := range b.runs {
		vec.AddScaled(run.of(values[b.from:]), 1, l.state.Latents.U[index*grid.BlockSize:])
	}
}

func (l *likelihood) addInefficiency(values []float64) {
	vec.AddScaled(values, 1, l.state.Transient)
	for index := range l.blocks {
		l.addPermanent(values, index)
	}
}

func (l *likelihood) Project(dst []float64) {
	copy(l.scratch, l.outcome)
	l.addInefficiency(l.scratch)
	clear(dst)
	l.columns.AddDots(dst, l.scratch, 0)
}

func (l *likelihood) SumOfSquares() float64 {
	l.residuals(l.scratch, 0, l.state.Theta)
	l.addInefficiency(l.scratch)
	return vec.Dot(l.scratch, l.scratch)
}

func (l *likelihood) Implied(dst []float64) {
	l.residuals(l.scratch, 0, l.state.Theta)
	vec.AddScaled(l.scratch, 1, l.state.Transient)
	clear(dst)
	for index, b := range l.blocks {
		for _, run := range b.runs {
			vec.AddScaled(run.leading(dst[index*grid.BlockSize:]), -1, run.of(l.scratch[b.from:]))
		}
	}
	for unit, count := range l.counts {
		dst[unit] /= count
	}
}

func (l *likelihood) DrawRows() { l.grid.Each(l.drawBlock) }

// drawEta is equation 3.4. With h the noise's precision and r = y - x'beta + u, each
// eta is N(-r - delta/h, 1/h), truncated at zero.
func (l *likelihood) drawEta(b *grid.Block) {
	s, rows := l.state, l.blocks[b.Index]
	eta, means := s.Transient[rows.from:rows.to], l.scratch[rows.from:rows.to]
	l.residuals(means, rows.from, s.Theta)
	l.addPermanent(l.scratch, b.Index)
	sd := 1 / math.Sqrt(s.NoisePrecision)
	vec.Affine(means, -1/sd, means, -s.Delta*sd)
	variate.CutNormals(b.RNG, eta, means)
	vec.Affine(eta, sd, eta, 0)
}

func (l *likelihood) Transient() []float64 {
	for i, row := range l.original {
		l.transient[row] = l.state.Transient[i]
	}
	return l.transient
}
