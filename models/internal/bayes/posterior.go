package bayes

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/sampler"
)

// A posterior is a Target with the priors of the blocks that theta covers. It serves one chain.
type posterior struct {
	Target
	model     *Model
	densities []density
	region    *sampler.Region
	// by is the priors' gradient by the parameters.
	parameters, by, moved, proposed []float64
}

func (m *Model) newPosterior() *posterior {
	size := m.size() - 1
	p := &posterior{
		Target: m.problem.Target(m.set), model: m,
		parameters: make([]float64, size), by: make([]float64, size), moved: make([]float64, size),
	}
	p.proposed = make([]float64, p.Dimension)
	if m.region != nil {
		p.Target, p.region = m.confine(p.Target)
	}
	for _, prior := range m.priors {
		if !prior.isFlat() && !slices.Contains(p.Integrated, prior.block.Name) {
			p.densities = append(p.densities, prior.newDensity())
		}
	}
	if p.Pull == nil {
		p.Pull = p.pullByDifferences
	}
	if p.Proposals != nil {
		p.Gibbs = append(slices.Clip(p.Gibbs), p.propose)
	}
	return p
}

func (p *posterior) propose(rng *rand.Rand, theta []float64) {
	current := p.logDensity(theta, nil)
	for _, proposal := range p.Proposals {
		logRatio := proposal(rng, p.proposed, theta)
		if next := p.logDensity(p.proposed, nil); next+logRatio-current > -rng.ExpFloat64() {
			current = next
			copy(theta, p.proposed)
		}
	}
}

// logDensity is that of theta: the likelihood, times the priors of the parameters, times the Jacobian.
func (p *posterior) logDensity(theta, gradient []float64) float64 {
	var by []float64
	if gradient != nil {
		by = p.by
		clear(by)
	}
	sum := p.Parameters(p.parameters, theta)
	for _, density := range p.densities {
		sum += density(p.parameters, by)
	}
	if math.IsNaN(sum - sum) {
		return math.Inf(-1)
	}
	sum += p.LogLikelihood(theta, gradient)
	if gradient != nil {
		p.Pull(gradient, by, theta)
	}
	return sum
}

// pullByDifferences need not be exact, since a wrong gradient only slows a chain.
func (p *posterior) pullByDifferences(gradient, by, theta []float64) {
	const step = 1e-5
	at := func(j int, x float64) float64 {
		theta[j] = x
		sum := p.Parameters(p.moved, theta)
		for k, slope := range by {
			sum += slope * (p.moved[k] - p.parameters[k])
		}
		return sum
	}
	for j, x := range theta {
		gradient[j] += (at(j, x+step) - at(j, x-step)) / (2 * step)
		theta[j] = x
	}
}

// disperse writes a start that the priors allow.
func (p *posterior) disperse(rng *rand.Rand, theta []float64) {
	p.Initial(rng, theta)
	parameters := make([]float64, len(p.parameters))
	p.Parameters(parameters, theta)
	if !p.model.moveInside(rng, parameters) {
		return
	}
	if p.Complete != nil {
		p.Complete(rng, theta, parameters)
	}
	copy(theta, p.Theta(parameters))
}

// settle brings any auxiliary state to its law given theta.
func (p *posterior) settle(rng *rand.Rand, theta []float64) {
	const sweeps = 12
	for sweep := 0; p.Auxiliary != nil && sweep < sweeps; sweep++ {
		for _, step := range p.Gibbs {
			step(rng, theta)
		}
	}
}
