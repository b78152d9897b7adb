package bayes

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// A blockPrior is the prior of one block, whose parameters begin at first.
type blockPrior struct {
	block models.Block
	first int
	prior priors.Prior
	// normal is set for a normal or a flat prior.
	normal *normalPrior
}

func (p blockPrior) of(parameters []float64) []float64 {
	return parameters[p.first : p.first+len(p.block.Elements)]
}

func (p blockPrior) isFlat() bool { return p.normal != nil && p.normal.Flat }

// resolve finds each block's prior, and warns of those that are given and have no block.
func (m *Model) resolve(given priors.Set) error {
	if err := given.Check(); err != nil {
		return err
	}
	byName, defaults := maps.Collect(given.All()), maps.Collect(m.problem.Defaults.All())
	for b, block := range m.layout {
		if block.Derived || !slices.ContainsFunc(block.Elements, func(e models.Element) bool { return !e.Held }) {
			continue
		}
		p := blockPrior{block: block, first: m.layout.Start(b)}
		if err := m.expand(&p, cmp.Or(byName[block.Name], defaults[block.Name]), defaults[block.Name]); err != nil {
			return problem.InKey("priors."+block.Name, "%v", err)
		}
		if given.MedianEfficiency != 0 && p.movesLevel(defaults[block.Name]) {
			m.unused = append(m.unused, models.Warning{Code: "unused_prior", Message: fmt.Sprintf(
				"median_efficiency does not set the level of inefficiency, since the prior %s has a mean of its own; remove one of them", block.Name)})
		}
		m.set, m.priors = m.set.With(block.Name, p.prior), append(m.priors, p)
		delete(byName, block.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		m.unused = append(m.unused, models.Warning{Code: "unused_prior",
			Message: fmt.Sprintf("the prior %s is not used: it applies to no parameter of this model", name)})
	}
	return nil
}

// movesLevel reports whether a prior on inefficiency has left the mean that the default gives its constant.
func (p blockPrior) movesLevel(byDefault priors.Prior) bool {
	normal, isNormal := byDefault.(*priors.Normal)
	return isNormal && p.block.Role == models.Inefficiency && p.block.Terms != nil && len(normal.Mean) > 0 &&
		math.Abs(p.normal.Mean[0]-normal.Mean[0]) > 1e-4
}

// expand writes a prior out for its block's elements.
func (m *Model) expand(p *blockPrior, chosen, byDefault priors.Prior) (err error) {
	var labels []string
	for _, element := range p.block.Elements {
		if p.block.Support != models.Covariance {
			labels = append(labels, cmp.Or(element.Label, p.block.Name))
		} else if element.Row == element.Column {
			labels = append(labels, element.Label[:len(element.Label)/2]) // the label is NAME:NAME
		}
	}
	switch p.prior = chosen; prior := chosen.(type) {
	case *priors.Normal:
		hasMean := prior.Flat || prior.Mean != nil
		prior, err = prior.Expand(labels)
		if err == nil {
			if normal, isNormal := byDefault.(*priors.Normal); isNormal && !hasMean {
				copy(prior.Mean, normal.Mean)
			}
			p.prior = prior
			p.normal, err = m.newNormal(p, prior)
		}
	case *priors.InverseWishart:
		p.prior, err = prior.Expand(labels)
	case *priors.Uniform:
		if most := byDefault.(*priors.Uniform); prior.Lower < most.Lower || prior.Upper > most.Upper {
			err = fmt.Errorf("it runs from %g to %g, but %s can only lie between %g and %g; narrow it",
				prior.Lower, prior.Upper, p.block.Name, most.Lower, most.Upper)
		}
	case nil:
		err = fmt.Errorf("%s has no default prior; give one", p.block.Name)
	}
	return err
}

// A density returns a prior's log density at the parameters, and adds its gradient to
// by unless that is nil. It has a workspace of its own.
type density func(parameters, by []float64) float64

func (p blockPrior) newDensity() density {
	switch prior := p.prior.(type) {
	case *priors.Normal:
		return p.normal.newDensity()
	case *priors.InverseWishart:
		return newWishartDensity(p, prior)
	case *priors.Gamma:
		return func(parameters, by []float64) (sum float64) {
			for j, x := range p.of(parameters) {
				sum += prior.LogDensity(x)
				if by != nil {
					by[p.first+j] += (prior.Shape-1)/x - prior.Rate
				}
			}
			return sum
		}
	default:
		uniform := prior.(*priors.Uniform)
		return func(parameters, _ []float64) (sum float64) {
			for _, x := range p.of(parameters) {
				sum += uniform.LogDensity(x)
			}
			return sum
		}
	}
}

// drawPriors writes a draw of each block that has a prior.
func (m *Model) drawPriors(rng *rand.Rand, draw []float64) {
	for _, p := range m.priors {
		switch dst := p.of(draw); prior := p.prior.(type) {
		case *priors.Normal:
			p.normal.Draw(rng, dst)
		case *priors.InverseWishart:
			matrix := prior.Draw(rng)
			for j, element := range p.block.Elements {
				dst[j] = matrix[element.Row][element.Column]
			}
		case interface{ Draw(*rand.Rand) float64 }:
			for j := range dst {
				dst[j] = prior.Draw(rng)
			}
		}
	}
	// A block can be scaled only once the slopes that scale it are drawn.
	for _, p := range m.priors {
		if p.normal != nil && p.normal.scaleCentre != nil {
			floats.Scale(math.Exp(-p.normal.logFactor(draw)), p.of(draw))
		}
	}
}

// moveInside puts each parameter that its prior rules out just inside the bounds, and reports whether there was one.
func (m *Model) moveInside(rng *rand.Rand, parameters []float64) (moved bool) {
	// A scaled block comes last, since its own coordinates depend on another's.
	for _, isScaled := range []bool{false, true} {
		for _, p := range m.priors {
			if p.normal != nil && p.normal.Bounded && isScaled == (p.normal.scaleCentre != nil) {
				moved = p.normal.moveInside(rng, parameters) || moved
			}
			if uniform, ok := p.prior.(*priors.Uniform); ok && uniform.LogDensity(parameters[p.first]) < 0 {
				parameters[p.first], moved = uniform.Draw(rng), true
			}
		}
	}
	return moved
}

// means returns those of a design's terms.
func means(design models.Design, weights []float64) []float64 {
	centre := make([]float64, len(design))
	for j, term := range design {
		centre[j] = stat.Mean(term.Values, weights)
	}
	return centre
}
