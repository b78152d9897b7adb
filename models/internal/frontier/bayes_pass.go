package frontier

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A blockPass is the search's own likelihood, without its Hessian. It serves every model.
type blockPass struct {
	block *block
	spans []span
	// effects takes a draw of any fixed effects, less the means.
	effects []float64
}

func (p *blockPass) logLikelihood(coefficients, gradient []float64) (value float64) {
	b := p.block
	clear(gradient)
	for _, span := range p.spans {
		b.load(span, coefficients)
		if value += b.value(); gradient == nil {
			continue
		}
		scores := b.differentiate().score
		for index, slopes := range b.slopes {
			if b.weights != nil {
				vec.Mul(scores[index], scores[index], b.weights[b.first:])
			}
			for _, s := range slopes {
				gradient[s.at] += vec.Dot(scores[index], s.values)
			}
		}
		if e := b.frontier; e.sparse != nil {
			e.sparse.AddDots(e.of(gradient), scores[fitted], b.first)
		}
	}
	return value
}

func (p *blockPass) drawInefficiency(rng *rand.Rand, coefficients, u []float64) {
	b := p.block
	for _, span := range p.spans {
		b.load(span, coefficients)
		t := b.drawT(rng)
		if b.store(u, b.product(math.Abs(b.scale), b.byRow(t), b.sigmaU)); b.isFixed {
			b.storeEffects(p.effects, t, rng)
		}
	}
}

// drawT returns each group's t given the data.
func (b *block) drawT(rng *rand.Rand) []float64 {
	t := b.take(b.groupCount())
	for g := range t {
		if b.isIntegrated() {
			t[g] = b.integrals.rule.Draw(rng, b.enter(g))
		} else {
			t[g] = b.d[g] * variate.TruncatedNormal(rng, b.z[g], 1, 0, math.Inf(1))
		}
	}
	return t
}
