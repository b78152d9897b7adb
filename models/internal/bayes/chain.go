package bayes

import (
	"encoding/binary"
	"errors"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/sampler"
)

// A chain moves theta alone. All that was integrated out is drawn afterwards, given theta,
// from a stream that each sweep seeds afresh. So a draw that is not kept costs nothing,
// and asking for one changes no other.
type chain struct {
	*sampler.ProblemChain
	model     *Model
	posterior *posterior

	seed   [2]uint64
	source *rand.PCG
	rng    *rand.Rand
	// isComplete says that draw and latent go with the current theta and seed.
	isComplete        bool
	theta, draw, work []float64
	latent            models.Latent
}

// NewChain returns a chain at a dispersed start.
func (m *Model) NewChain(start sampler.Start) (models.Chain, error) { return m.newChain(start, nil) }

// ChainAt implements models.Restarter.
func (m *Model) ChainAt(start sampler.Start, draw []float64) (models.Chain, error) {
	if err := setup.CheckDraw(m, draw); err != nil {
		return nil, err
	}
	return m.newChain(start, draw)
}

// Place returns a chain at a draw, for tests of the moves.
func (m *Model) Place(start sampler.Start, draw []float64, _ models.Latent) models.Chain {
	c, err := m.newChain(start, draw)
	if err != nil {
		panic(err)
	}
	return c
}

// newChain starts at a draw, unless that is nil.
func (m *Model) newChain(start sampler.Start, draw []float64) (models.Chain, error) {
	p := m.newPosterior()
	c := &chain{
		model: m, posterior: p, source: rand.NewPCG(0, 0),
		theta: make([]float64, p.Dimension), draw: make([]float64, m.size()), work: make([]float64, m.Sample().Rows()),
	}
	c.rng = rand.New(c.source)
	first := draw
	var err error
	c.ProblemChain, err = sampler.NewChain(start, sampler.Problem{
		Dimension: p.Dimension, LogDensity: p.logDensity, Gibbs: p.Gibbs, Region: p.region, Crowds: p.Crowds, Scatter: p.Scatter,
		Initial: func(rng *rand.Rand, theta []float64) {
			if first == nil {
				p.disperse(rng, theta)
				return
			}
			copy(theta, p.Theta(first[:len(first)-1]))
			first = nil
			p.settle(rng, theta)
		},
	})
	if err != nil {
		return nil, err
	}
	c.reseed()
	if draw != nil {
		c.complete()
		copy(c.draw, draw[:len(draw)-1])
	}
	return c, nil
}

func (c *chain) reseed() { c.seed, c.isComplete = [2]uint64{c.RNG.Uint64(), c.RNG.Uint64()}, false }

// Sweep moves to the next draw.
func (c *chain) Sweep() {
	c.ProblemChain.Sweep()
	c.reseed()
}

// complete works out the parameters at theta, and draws the rest given them.
func (c *chain) complete() {
	if c.isComplete {
		return
	}
	p, last := c.posterior, len(c.draw)-1
	c.source.Seed(c.seed[0], c.seed[1])
	c.ProblemChain.Parameters(c.theta)
	p.Parameters(c.draw[:last], c.theta)
	if p.Complete != nil {
		p.Complete(c.rng, c.theta, c.draw[:last])
	}
	if p.Latent != nil {
		c.latent = p.Latent(c.rng, c.theta, c.draw[:last])
	} else {
		c.latent = c.model.ownLikelihood().Given(c.draw[:last]).Draw(c.rng)
	}
	c.draw[last], c.isComplete = c.meanEfficiency(), true
}

func (c *chain) meanEfficiency() float64 {
	s, u := c.model.Sample(), c.latent.Transient
	if c.latent.Permanent != nil {
		c.latent.ByRow(c.work, s.Firm)
		u = c.work
	}
	vec.Affine(c.work, -1, u, 0)
	vec.Exp(c.work, c.work)
	if s.Weights == nil {
		return vec.Sum(c.work) / float64(len(c.work))
	}
	return vec.Dot(c.work, s.Weights) / vec.Sum(s.Weights)
}

// Parameters writes the current draw to dst.
func (c *chain) Parameters(dst []float64) {
	c.complete()
	copy(dst, c.draw)
}

// Latent returns the inefficiency that goes with it.
func (c *chain) Latent() models.Latent {
	c.complete()
	return c.latent
}

// MarshalBinary saves the sampler's state, any auxiliary one, and then the seed.
func (c *chain) MarshalBinary() ([]byte, error) {
	data, err := c.ProblemChain.MarshalBinary()
	if err == nil {
		data, err = binary.Append(data, binary.LittleEndian, c.posterior.Auxiliary)
	}
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(data, c.seed[0]), c.seed[1]), err
}

// UnmarshalBinary restores what MarshalBinary saved.
func (c *chain) UnmarshalBinary(data []byte) error {
	end := len(data) - 16
	own := end - 8*len(c.posterior.Auxiliary)
	if own < 0 {
		return errors.New("the chain's state is incomplete")
	}
	if _, err := binary.Decode(data[own:], binary.LittleEndian, c.posterior.Auxiliary); err != nil {
		return err
	}
	if c.posterior.Restored != nil && !c.posterior.Restored() {
		return errors.New("the chain's state belongs to another model")
	}
	c.seed, c.isComplete = [2]uint64{binary.LittleEndian.Uint64(data[end:]), binary.LittleEndian.Uint64(data[end+8:])}, false
	return c.ProblemChain.UnmarshalBinary(data[:own])
}

// Probes returns the engine's, each followed by the draws that follow a sweep.
func (c *chain) Probes(nodes int) []sampler.Move {
	probes := c.ProblemChain.Probes(nodes)
	for i, move := range probes {
		probes[i] = c.completed(move)
	}
	return probes
}

// IndependenceProbe does the same for the engine's.
func (c *chain) IndependenceProbe(nodes int) sampler.Move {
	return c.completed(c.ProblemChain.IndependenceProbe(nodes))
}

func (c *chain) completed(move sampler.Move) sampler.Move {
	return sampler.Move{Name: move.Name, Do: func() {
		move.Do()
		c.reseed()
	}}
}
