package sampler

import (
	"errors"
	"fmt"
	"math/rand/v2"
)

// A Problem is a distribution of a vector x. LogDensity alone is enough to sample it, and
// so is Gibbs alone. Its functions serve one chain, and so may keep workspaces.
type Problem struct {
	Dimension int
	// LogDensity returns the log density up to a constant, and writes its gradient unless
	// that is nil. Where it is -Inf or NaN the chain does not go, but it moves far faster
	// with no bound in its way (see Interval). A change of 1 in an element should be neither
	// absurdly large nor negligible. A wrong gradient slows the chain and does not bias it.
	LogDensity func(x, gradient []float64) float64
	// Gibbs is a sweep of steps, each of which changes x and leaves its distribution
	// invariant. Beside LogDensity it need not move every element, and runs every few sweeps.
	Gibbs []func(rng *rand.Rand, x []float64)
	// Initial writes a dispersed start. If it is nil, each element is uniform from -2 to 2.
	Initial func(rng *rand.Rand, x []float64)
	// Region, unless nil, truncates LogDensity. The start need not be inside it.
	Region *Region
	// Crowds make hundreds of coordinates practical. A Region overrides them.
	Crowds []Crowd
	// Scatter is for a LogDensity that sums over grids whose offsets Gibbs moves. It gives each grid so many
	// nodes and a uniform offset. The first sweep and warm-up call it, to find the fewest at which the offsets barely sway the gradient.
	Scatter func(rng *rand.Rand, nodes int)
}

// A ProblemChain is the Chain of a Problem. After warm-up its sweeps allocate nothing.
type ProblemChain struct {
	*Engine
	state problemState
}

// NewChain returns a chain at a dispersed start. With a LogDensity, warm-up takes it to the
// mode nearest that start, or to one of far more mass if three further starts find one.
func NewChain(start Start, problem Problem) (*ProblemChain, error) {
	if problem.Dimension < 1 || problem.LogDensity == nil && len(problem.Gibbs) == 0 {
		return nil, errors.New("a problem needs a positive Dimension, and a LogDensity or a Gibbs sweep")
	}
	if problem.Region != nil && problem.LogDensity == nil {
		return nil, errors.New("a problem with a Region needs a LogDensity")
	}
	end := 0
	for _, crowd := range problem.Crowds {
		if crowd.First < end || crowd.End <= crowd.First+len(crowd.Shared) || crowd.End > problem.Dimension || !allOfLength(crowd.End-crowd.First, crowd.Shared...) {
			return nil, errors.New("a problem's Crowds must be runs of its coordinates, in order, each as long as its Shared directions and longer than their number")
		}
		end = crowd.End
	}
	c := &ProblemChain{Engine: NewEngine(start)}
	s := &c.state
	*s = problemState{problem: problem, rng: c.RNG, at: newPoint(problem.Dimension), proposal: newPoint(problem.Dimension)}
	var moves Moves
	for i, step := range problem.Gibbs {
		moves.Gibbs = append(moves.Gibbs, Move{fmt.Sprint("step ", i+1), func() {
			step(c.RNG, s.at.x)
			s.known = nothing
		}})
	}
	if problem.LogDensity != nil {
		moves.Region, moves.Crowds = problem.Region, problem.Crowds
		moves.Interleaved, moves.Marginal, moves.Disperse = moves.Gibbs, s, func() { s.disperse() }
	}
	c.Use(moves)
	if problem.LogDensity != nil {
		c.hamiltonian.tree = newTree(c.Marginal().Dimension())
	}
	if !s.disperse() {
		return nil, fmt.Errorf("the log density or its gradient is not finite at any of %d starts, of which the last is %v", startingTries, s.at.x)
	}
	return c, nil
}

// Parameters writes x to dst.
func (c *ProblemChain) Parameters(dst []float64) { copy(dst, c.state.at.x) }

// Diverged reports whether the last trajectory on the true gradient met a corner too tight for its shortest step. Such a
// one is cut short, which keeps the chain exact but leaves that corner to be entered seldom. The answer stands until the
// next, so that its share of the sweeps is its share of those trajectories.
func (c *ProblemChain) Diverged() bool { return c.hamiltonian.hasDiverged() }

func (h *hamiltonian) hasDiverged() bool { return h != nil && h.diverged }

// Close does nothing: the chain has no goroutines.
func (c *ProblemChain) Close() {}

// savedProblem is frozen, like the types in saved.go.
type savedProblem struct {
	At    savedPoint
	Known knowledge
}

// MarshalBinary saves the whole state.
func (c *ProblemChain) MarshalBinary() ([]byte, error) {
	return Marshal(c.Engine, savedProblem{c.state.at.save(), c.state.known})
}

// UnmarshalBinary restores what MarshalBinary saved from a chain of the same Problem.
func (c *ProblemChain) UnmarshalBinary(data []byte) error {
	s := &c.state
	return Unmarshal(c.Engine, data, func(saved savedProblem) bool {
		s.at.logDensity, s.known = saved.At.LogDensity, saved.Known
		return Fill(s.at.x, saved.At.X) && Fill(s.at.gradient, saved.At.Gradient)
	})
}

// knowledge is how much of a point has been computed. The values are saved.
type knowledge int

const (
	nothing knowledge = iota
	densityOnly
	densityAndGradient
)

func knowledgeWith(gradient []float64) knowledge {
	if gradient == nil {
		return densityOnly
	}
	return densityAndGradient
}

// problemState is a Problem as a Marginal that has no latent variable. It remembers
// what it has computed, so that entering costs nothing where no Gibbs step has moved it.
type problemState struct {
	problem              Problem
	rng                  *rand.Rand
	at, proposal         point
	known, knownProposal knowledge
}

const startingTries = 100

// disperse reports whether it found a start at which the density can be evaluated.
func (s *problemState) disperse() bool {
	for range startingTries {
		if s.problem.Initial != nil {
			s.problem.Initial(s.rng, s.at.x)
		} else {
			for j := range s.at.x {
				s.at.x[j] = 4*s.rng.Float64() - 2
			}
		}
		if s.problem.LogDensity == nil {
			return true
		}
		s.at.logDensity, s.known = s.problem.LogDensity(s.at.x, s.at.gradient), densityAndGradient
		if s.at.finite() {
			return true
		}
	}
	return false
}

func (s *problemState) Dimension() int { return s.problem.Dimension }

func (s *problemState) Enter(x, gradient []float64, _ int) float64 {
	copy(x, s.at.x)
	if s.known >= knowledgeWith(gradient) {
		copy(gradient, s.at.gradient)
		return s.at.logDensity
	}
	s.Evaluate(x, gradient, true)
	s.Accept()
	return s.at.logDensity
}

func (s *problemState) Evaluate(x, gradient []float64, propose bool) float64 {
	logDensity := s.problem.LogDensity(x, gradient)
	if propose {
		s.proposal.set(&point{x, gradient, logDensity})
		s.knownProposal = knowledgeWith(gradient)
	}
	return logDensity
}

func (s *problemState) Accept() {
	s.at.set(&s.proposal)
	s.known = s.knownProposal
}

func (s *problemState) Scatter(nodes int) {
	if s.problem.Scatter != nil {
		s.problem.Scatter(s.rng, nodes)
		s.known = nothing
	}
}

func (s *problemState) Refresh()  {}
func (s *problemState) Complete() {}
