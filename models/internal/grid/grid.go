// Package grid integrates inefficiency out of a likelihood, for all units at once.
//
// Each unit's h = ln u is written as a function of x in (-1, 1), centred and
// scaled at the conditional's mode (vec.Frame). The nodes are evenly spaced in x,
// after a random offset. Writing h as (offset, node number) is only a change of
// variables, so the sum over nodes is the exact joint density of the parameters
// and the offsets, for any number of nodes and wherever the frame lies. More
// nodes and a better frame only loosen the offsets' hold on the parameters.
//
// The frame must depend on the parameters and the data alone, never on u.
package grid

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// BlockSize is the number of units that are worked on together. Sums and random
// streams follow the blocks, so that the number of threads changes no draw.
const BlockSize = 128

// Latents is the part of a chain's state that has an element for each unit.
type Latents struct {
	LogU, U []float64
	Nodes   int
	Offset  []float64
	// LogLikelihood is each unit's sum over its nodes, less what the offset does not move.
	LogLikelihood []float64
	// Correction is the log of the true likelihood over its stand-in, at each unit's u. It is nil without stand-ins.
	Correction []float64
}

// NewLatents returns the state of that many units.
func NewLatents(units int) Latents {
	slice := func() []float64 { return make([]float64, units) }
	return Latents{LogU: slice(), U: slice(), Offset: slice(), LogLikelihood: slice()}
}

// Set moves one unit to h = ln u.
func (l *Latents) Set(unit int, h float64) { l.LogU[unit], l.U[unit] = h, math.Exp(h) }

// MeanEfficiency returns the units' mean of exp(-u). scratch has an element for each.
func (l *Latents) MeanEfficiency(scratch []float64) float64 {
	vec.Affine(scratch, -1, l.U, 0)
	vec.Exp(scratch, scratch)
	return vec.Sum(scratch) / float64(len(scratch))
}

// A Task says what a pass over the units is for.
type Task int

// Explore only sums. Propose also draws a node for each unit. Enter first sets
// the offsets so that each unit's u is a node.
const (
	Explore Task = iota
	Propose
	Enter
	// refresh proposes new offsets, and accepts them unit by unit.
	refresh
)

// A Grid is one chain's workspace for passes over the units.
type Grid struct {
	// Law is the distribution of u at the parameters of the next pass.
	Law Law
	// ExtraNodes are added to the Latents' own at those parameters, where conditionals may have two modes.
	ExtraNodes int

	latents  *Latents
	proposed Latents
	rng      *rand.Rand
	task     Task
	gradient bool
	work     func(*Block)
	pool     *pool
	// Each block has its own seed and sums.
	seeds [][2]uint64
	sums  [][]float64
	total []float64
}

// New returns a grid over latents, whose blocks each add up the given number of sums.
// rows is the size of a pass, which decides whether threads are worth waking.
func New(latents *Latents, rng *rand.Rand, sums, rows, threads int) *Grid {
	units := len(latents.U)
	blocks := (units + BlockSize - 1) / BlockSize
	g := &Grid{
		latents: latents, proposed: NewLatents(units), rng: rng,
		seeds: make([][2]uint64, blocks), sums: make([][]float64, blocks), total: make([]float64, sums+1),
	}
	for block := range g.sums {
		// The spare capacity keeps two threads' sums off one cache line.
		g.sums[block] = make([]float64, sums+1, sums+9)
	}
	const rowsPerThread = 4096
	g.pool = newPool(g, max(min(threads, rows/rowsPerThread, blocks), 1))
	return g
}

// Workers returns the number of values that Block.Worker takes.
func (g *Grid) Workers() int { return len(g.pool.blocks) }

// Close ends the grid's goroutines.
func (g *Grid) Close() { g.pool.close() }

// Pass calls integrate on every block. It returns the units' total log
// likelihood, and the totals of Block.Sums, which last until the next pass.
func (g *Grid) Pass(task Task, gradient bool, integrate func(*Block)) (logLikelihood float64, sums []float64) {
	g.task, g.gradient, g.work = task, gradient, integrate
	g.Law.prepare()
	if task == Propose || task == refresh {
		g.seed()
	}
	g.pool.run()
	copy(g.total, g.sums[0])
	for _, sums := range g.sums[1:] {
		vec.AddScaled(g.total, 1, sums)
	}
	return g.total[0] + float64(len(g.latents.U))*g.logConstant(), g.total[1:]
}

// Each calls draw on every block, with Block.RNG set to the block's own stream.
func (g *Grid) Each(draw func(*Block)) {
	g.task, g.work = Explore, draw
	g.seed()
	g.pool.run()
}

func (g *Grid) seed() {
	for block := range g.seeds {
		g.seeds[block] = [2]uint64{g.rng.Uint64(), g.rng.Uint64()}
	}
}

func (g *Grid) logConstant() float64 {
	return g.Law.logConstant + math.Log(2/float64(g.nodes()))
}

func (g *Grid) nodes() int { return g.latents.Nodes + g.ExtraNodes }

// Accept takes the nodes that the last Propose pass drew.
func (g *Grid) Accept() {
	l, p := g.latents, &g.proposed
	l.LogU, p.LogU = p.LogU, l.LogU
	l.U, p.U = p.U, l.U
	l.LogLikelihood, p.LogLikelihood = p.LogLikelihood, l.LogLikelihood
	l.Correction, p.Correction = p.Correction, l.Correction
}

// Refresh is a Metropolis move of each unit's offset, proposed uniformly. The
// parameters must be those of the last Enter pass or accepted Propose pass.
func (g *Grid) Refresh(integrate func(*Block)) { g.Pass(refresh, false, integrate) }

// Scatter sets the number of nodes, and draws offsets uniformly.
func (g *Grid) Scatter(nodes int) {
	g.latents.Nodes = nodes
	for unit := range g.latents.Offset {
		g.latents.Offset[unit] = g.rng.Float64()
	}
}

// LogLikelihoods integrates each unit accurately, with no randomness. It
// overwrites the offsets, so it is not for the grid of a running chain.
func (g *Grid) LogLikelihoods(integrate func(*Block)) []float64 {
	g.latents.Nodes = g.accurateNodes()
	for unit := range g.latents.Offset {
		g.latents.Offset[unit] = 0.5
	}
	g.Pass(Explore, false, integrate)
	values := make([]float64, len(g.latents.U))
	vec.Affine(values, 1, g.proposed.LogLikelihood, g.logConstant())
	return values
}
