package sampler

import (
	"fmt"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// A Move is one step that leaves the posterior invariant.
type Move struct {
	Name string
	Do   func()
}

// Moves is all that a model offers the engine.
type Moves struct {
	// Gibbs is a complete sweep.
	Gibbs []Move
	// Interleaved is the part of it that is cheap enough to run between marginal moves.
	Interleaved []Move
	// Disperse moves the state to a new random start.
	Disperse func()
	// Marginal is nil for a chain that runs Gibbs alone.
	Marginal Marginal
	// Region, unless nil, confines the Marginal's coordinates.
	Region *Region
	// Crowds are among those coordinates. A Region overrides them.
	Crowds []Crowd
	// Confirm, unless nil, lets the Marginal's density be a cheap stand-in. It is asked after a move has
	// accepted the last proposal, and must agree with the chance min(1, w(proposal)/w(current)), where w
	// is the true density over the stand-in (delayed acceptance: Christen and Fox 2005).
	Confirm func() bool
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
	// Scatter draws new offsets with no regard for the posterior. Only the first sweep and warm-up may.
	Scatter(nodes int)
}

// An Engine runs and tunes a model's Moves. It is for a model with latent variables
// or a state of its own, which embeds it to make a Chain. For any other, see NewChain.
type Engine struct {
	// RNG is the chain's generator, which all its moves draw from.
	RNG *rand.Rand

	source      *rand.PCG
	warmup      int
	moves       Moves
	progress    progress
	hamiltonian *hamiltonian
}

// progress is the engine's own part of the chain's state.
type progress struct {
	sweeps int
	plan   plan
	point  point
	// entered says that point is the model's current state.
	entered bool
	tuning  tuning
}

// A plan is what warm-up settles. With no nodes it is the Gibbs sweep.
type plan struct {
	nodes int
	// The Interleaved moves run once in every period sweeps.
	period int
	path   path
	metric metric
	// With a guide or independence proposals, a trajectory on the true gradient too is taken only once in a period.
	guide       *guide
	independent independence
	// With basins, each trajectory follows a jump between them.
	basins []basin
}

// NewEngine returns an engine at the start of its random stream. Use must follow.
func NewEngine(start Start) *Engine {
	source := start.Stream.Source()
	return &Engine{RNG: rand.New(source), source: source, warmup: start.Warmup}
}

// Use gives the engine its moves.
func (e *Engine) Use(moves Moves) {
	var within *confined
	if moves.Region != nil {
		within = &confined{Marginal: moves.Marginal, Region: moves.Region, whole: newPoint(moves.Marginal.Dimension())}
		moves.Marginal = within
	} else if moves.Marginal != nil && moves.Crowds != nil {
		moves.Marginal = newCrowded(moves.Marginal, moves.Crowds)
	}
	e.moves = moves
	if moves.Marginal != nil {
		e.hamiltonian = newHamiltonian(moves.Marginal, e.RNG)
		e.hamiltonian.confirm = moves.Confirm
		e.progress.point = newPoint(moves.Marginal.Dimension())
	}
	if within != nil && within.Walled != nil {
		e.hamiltonian.billiard = newBilliard(within)
	}
}

// WarmingUp reports whether the current sweep may tune a move.
func (e *Engine) WarmingUp() bool { return e.progress.sweeps < e.warmup }

// Sweep moves to the next draw.
func (e *Engine) Sweep() {
	p, h := &e.progress, e.hamiltonian
	if h.walled() != nil {
		h.billiard.learning = e.WarmingUp() || p.plan.nodes == 0
	}
	// A Problem may have no complete Gibbs sweep to begin with, and none leads into a Region.
	if h != nil && (h.unfamiliar() || e.moves.Region != nil) && p.plan.nodes == 0 {
		for i := 0; !h.unfamiliar() && i < settling; i++ {
			run(e.moves.Gibbs)
		}
		h.makeFirstPlan(p, &e.moves)
	}
	if p.plan.nodes > 0 {
		e.sweepMarginally()
		if e.WarmingUp() {
			h.tune(p, e.warmup)
		}
	} else {
		run(e.moves.Gibbs)
		if done := p.sweeps + 1; h != nil && done%settling == 0 && done < e.warmup/2 {
			h.makeFirstPlan(p, &e.moves)
		}
	}
	p.sweeps++
}

func (e *Engine) sweepMarginally() {
	p, h := &e.progress, e.hamiltonian
	proposing := p.plan.independent.count > 0
	due := !p.entered || p.sweeps%p.plan.period == 0
	if due {
		e.interleave()
	}
	switch {
	case !due && p.plan.guide != nil:
		// Warm-up fits to the gradients at its draws.
		if acceptance := h.steer(&p.point, p.plan.guide, p.plan.path, e.WarmingUp()); e.WarmingUp() {
			p.tuneGuide(acceptance)
		}
	case due || !proposing:
		e.followGradient()
	}
	if proposing && p.entered {
		if due {
			p.point.logDensity = e.moves.Marginal.Enter(p.point.x, nil, p.plan.independent.nodes)
		}
		h.proposeAll(&p.point, &p.plan.independent)
	}
	e.moves.Marginal.Complete()
}

// followGradient takes a trajectory on the true gradient, after any jump.
func (e *Engine) followGradient() {
	p, h := &e.progress, e.hamiltonian
	if p.plan.basins != nil && p.point.finite() {
		if chance := h.jump(&p.point, p.plan.basins); e.WarmingUp() {
			p.tuning.jumps += chance
		}
	}
	if acceptance := h.move(&p.point, &p.plan.metric, p.plan.path); e.WarmingUp() {
		p.tuneSteps(acceptance)
	}
}

// interleave runs the moves that the marginal one leaves out.
func (e *Engine) interleave() {
	p := &e.progress
	if p.entered {
		e.moves.Marginal.Refresh()
		if len(e.moves.Interleaved) > 0 {
			e.moves.Marginal.Complete()
			run(e.moves.Interleaved)
		}
	} else {
		run(e.moves.Gibbs)
	}
	p.point.logDensity = e.moves.Marginal.Enter(p.point.x, p.point.gradient, p.plan.nodes)
	// A move without a gradient can reach a point that has none, and must be free to leave it. Only warm-up needs one at every draw.
	p.entered = p.point.finite() || !e.WarmingUp() && special.IsFinite(p.point.logDensity)
}

func run(moves []Move) {
	for _, move := range moves {
		move.Do()
	}
}

// Describe says what warm-up chose, for benchmarks and profiles.
func (e *Engine) Describe() string {
	plan := e.progress.plan
	if plan.nodes == 0 {
		return "Gibbs sweeps"
	}
	return fmt.Sprintf("%.1f steps over %.1f radians (on to a U-turn: %t), %d warps, %d basins, a guide: %t, %d independence proposals, a period of %d sweeps, %d nodes to any grid",
		plan.path.steps, plan.path.angle, plan.path.toUTurn, len(plan.metric.warps), len(plan.basins), plan.guide != nil, plan.independent.count, plan.period, plan.nodes)
}
