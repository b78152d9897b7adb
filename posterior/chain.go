package posterior

import "github.com/bsfa-go/bsfa/models"

// A Sink keeps a chain's draws, in memory or on disk.
type Sink interface {
	// Append is given each draw in turn. The slices are valid during the call.
	Append(draw []float64, latent models.Latent) error
}

// A Chain discards a model's chain's warm-up, thins its sweeps, and sends the rest
// to a Sink. To resume one, restore its State, Sums and Sweeps.
type Chain struct {
	State models.Chain
	Sums  *Sums
	// Sweeps counts from the chain's start, with warm-up.
	Sweeps int

	warmup, thin int
	draw         []float64
}

// NewChain wraps a chain of the model that was started with that warm-up.
func NewChain(model models.Bayesian, state models.Chain, warmup, thin int) *Chain {
	return &Chain{State: state, Sums: NewSums(model.Sample()), warmup: warmup, thin: thin, draw: make([]float64, len(model.Parameters()))}
}

// Draws returns how many draws the chain has made.
func (c *Chain) Draws() int { return max(0, c.Sweeps-c.warmup) / c.thin }

// Run sweeps until the chain has made that many draws in all, or until goOn, which
// is asked after each sweep, returns false.
func (c *Chain) Run(draws int, sink Sink, goOn func() bool) error {
	nextDraw := c.warmup + (c.Draws()+1)*c.thin
	diverging, canDiverge := c.State.(interface{ Diverged() bool })
	for end := c.warmup + draws*c.thin; c.Sweeps < end; {
		c.State.Sweep()
		c.Sweeps++
		if c.Sweeps == nextDraw {
			nextDraw += c.thin
			c.State.Parameters(c.draw)
			latent := c.State.Latent()
			c.Sums.Add(latent)
			if canDiverge && diverging.Diverged() {
				c.Sums.divergences++
			}
			if err := sink.Append(c.draw, latent); err != nil {
				return err
			}
		}
		if !goOn() {
			break
		}
	}
	return nil
}
