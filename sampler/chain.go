// Package sampler is the Markov chain engine. It knows no frontier and no file.
//
// NewChain samples a Problem: a log density with its gradient, a Gibbs sweep, or both.
// Warm-up finds a mode, fits a dense metric, tunes the step size, and chooses between
// Hamiltonian trajectories, those that a fitted polynomial guides, and independence proposals.
// A model whose latent variables are summed over grids gives an Engine its Moves instead.
package sampler

import "encoding"

// Version changes whenever a seed would give other draws, or a chain's saved state
// changes. A chain's state is restored only by the version that saved it.
const Version = 3

// A Chain is the state of one Markov chain, with its own random stream.
//
// MarshalBinary saves the whole state. A chain made from the same Start and
// given those bytes goes on with exactly the draws of the one that was saved.
type Chain interface {
	// Sweep moves to the next draw. The first Start.Warmup calls also tune the
	// moves, and their draws must be discarded.
	Sweep()
	// Parameters writes the current draw to dst.
	Parameters(dst []float64)
	// Close releases the chain's goroutines.
	Close()
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// Start is what a chain needs to begin.
type Start struct {
	Stream Stream
	// Warmup is the number of sweeps in which the moves are tuned.
	Warmup int
	// Threads is how many goroutines the chain may use. It changes no draw.
	Threads int
}
