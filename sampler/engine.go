package sampler

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math/rand/v2"
)

// A Move is one step that leaves the posterior invariant.
type Move struct {
	Name string
	Do   func()
}

// Moves is all that a model offers the engine.
type Moves struct {
	// Plain is a complete Gibbs sweep.
	Plain []Move
	// Quick is the part of it that is cheap enough to run between marginal moves.
	Quick []Move
	// Disperse moves the state to a new random start.
	Disperse func()
	// Marginal is nil for a chain that runs Plain alone.
	Marginal Marginal
}

// A Marginal is the posterior of the parameters, in unbounded coordinates, with
// each latent variable summed over a grid. The grids' offsets are part of the
// chain's state, which makes the sum exact however few the nodes.
type Marginal interface {
	Dimension() int
	// Enter writes the parameters to x, lays grids through the latent variables,
	// and evaluates there.
	Enter(x, gradient []float64, nodes int) (logDensity float64)
	// Evaluate holds the offsets and changes no state. The gradient need only be
	// near the true one, and may be nil. With propose, it also draws latent variables for Accept.
	Evaluate(x, gradient []float64, propose bool) (logDensity float64)
	// Accept moves the chain to the last proposal.
	Accept()
	// Refresh is a move of the offsets and latent variables after Enter or Accept.
	Refresh()
	// Complete draws the latent variables that have no grid, which Accept and Refresh leave stale.
	Complete()
	// Scatter draws new offsets with no regard for the posterior. Only warm-up may.
	Scatter(nodes int)
}

// An Engine runs a model's moves. The model keeps its parameters and latent
// variables in a value of type State, which must have only exported fields.
type Engine[State any] struct {
	State State
	RNG   *rand.Rand

	source      *rand.PCG
	warmup      int
	moves       Moves
	progress    progress
	hamiltonian *hamiltonian
}

// progress is the engine's own part of the chain's state.
type progress struct {
	Sweeps int
	Plan   plan
	Point  point
	// Entered says that Point is the model's current state.
	Entered bool
	Tuning  tuning
}

// A plan is what warm-up settles. With no Nodes it is the plain sweep.
type plan struct {
	Nodes int
	// The Quick moves run once in every Period sweeps.
	Period int
	Path   path
	Metric metric
	// With Leaps, a trajectory too is taken only once in a Period.
	Leaps leaping
}

// Begin gives the chain its random stream. Use must follow.
func (c *Engine[State]) Begin(start Start) {
	c.source, c.warmup = start.Stream.Source(), start.Warmup
	c.RNG = rand.New(c.source)
}

// Use gives the chain its moves.
func (c *Engine[State]) Use(moves Moves) {
	c.moves = moves
	if moves.Marginal != nil {
		c.hamiltonian = newHamiltonian(moves.Marginal, c.RNG)
		c.progress.Point = newPoint(moves.Marginal.Dimension())
	}
}

// WarmingUp reports whether the current sweep may tune a move.
func (c *Engine[State]) WarmingUp() bool { return c.progress.Sweeps < c.warmup }

// Sweep moves to the next draw.
func (c *Engine[State]) Sweep() {
	p := &c.progress
	smoothness := 0.0
	if p.Plan.Nodes == 0 {
		run(c.moves.Plain)
	} else {
		smoothness = c.sweepMarginally()
	}
	if c.hamiltonian != nil && c.WarmingUp() {
		if p.Plan.Nodes > 0 {
			c.hamiltonian.tune(p, c.warmup, smoothness)
		} else if done := p.Sweeps + 1; done%settling == 0 && done < c.warmup/2 {
			c.hamiltonian.makeFirstPlan(p, &c.moves)
		}
	}
	p.Sweeps++
}

func (c *Engine[State]) sweepMarginally() (smoothness float64) {
	p, leaping := &c.progress, c.progress.Plan.Leaps.Count > 0
	due := !p.Entered || p.Sweeps%p.Plan.Period == 0
	if due {
		c.interleave()
	}
	if due || !leaping {
		smoothness = c.hamiltonian.move(&p.Point, &p.Plan.Metric, p.Plan.Path)
	}
	if leaping && p.Entered {
		if due {
			p.Point.LogDensity = c.moves.Marginal.Enter(p.Point.X, nil, p.Plan.Leaps.Nodes)
		}
		c.hamiltonian.leapAll(&p.Point, &p.Plan.Leaps)
	}
	c.moves.Marginal.Complete()
	return smoothness
}

// interleave runs the moves that the marginal one leaves out.
func (c *Engine[State]) interleave() {
	p := &c.progress
	if p.Entered {
		c.moves.Marginal.Refresh()
		c.moves.Marginal.Complete()
		run(c.moves.Quick)
	} else {
		run(c.moves.Plain)
	}
	p.Point.LogDensity = c.moves.Marginal.Enter(p.Point.X, p.Point.Gradient, p.Plan.Nodes)
	p.Entered = p.Point.finite()
}

func run(moves []Move) {
	for _, move := range moves {
		move.Do()
	}
}

// Describe says what warm-up chose, for benchmarks and profiles.
func (c *Engine[State]) Describe() string {
	plan := c.progress.Plan
	if plan.Nodes == 0 {
		return "plain Gibbs sweeps"
	}
	return fmt.Sprintf("%d nodes, %.1f steps over %.1f radians, Gibbs steps every %d sweeps, %d warps, %d leaps",
		plan.Nodes, plan.Path.Steps, plan.Path.Angle, plan.Period, len(plan.Metric.Warps), plan.Leaps.Count)
}

type checkpoint[State any] struct {
	State    State
	Progress progress
	Source   []byte
}

// MarshalBinary saves the whole state.
func (c *Engine[State]) MarshalBinary() ([]byte, error) {
	source, err := c.source.MarshalBinary()
	if err != nil {
		return nil, err
	}
	var buffer bytes.Buffer
	err = gob.NewEncoder(&buffer).Encode(checkpoint[State]{c.State, c.progress, source})
	return buffer.Bytes(), err
}

// UnmarshalBinary restores what MarshalBinary saved from a chain of the same model.
func (c *Engine[State]) UnmarshalBinary(data []byte) error {
	var saved checkpoint[State]
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&saved); err != nil {
		return fmt.Errorf("reading a chain's state: %w", err)
	}
	if err := c.source.UnmarshalBinary(saved.Source); err != nil {
		return fmt.Errorf("reading a chain's generator: %w", err)
	}
	c.State, c.progress = saved.State, saved.Progress
	return nil
}
