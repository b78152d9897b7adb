package frontier

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
)

// A search from the middle seldom finds a boundary whose likelihood is higher,
// since a valley lies between. So each boundary model is fitted with one
// parameter pinned, and let go only if it comes near the best maximum.

const (
	// faint is the gain in log likelihood, over no inefficiency, below which there are often several maxima.
	faint = 10
	// exponentialK and normalK make the truncated normal all but an exponential, and all but a normal.
	exponentialK, normalK = -8, 4
	// pinnedIterations is enough to tell which way a boundary lies.
	pinnedIterations = 40
)

// noiseShares are the steps by which the noise's share of the variance is taken towards 0.
// The log likelihood falls short of its limit by about the rows times the root of the share.
var noiseShares = []float64{1e-2, 3e-4, 1e-5, 1e-7, 1e-9, 1e-11}

// A probe looks for a point above a verified maximum.
type probe struct {
	*search
	ctx     context.Context
	maximum *optimise.Point
	// starts are those worth a free search. The first error ends the work.
	starts [][]float64
	err    error
}

// probe returns where the searches from promising boundaries led.
func (s *search) probe(ctx context.Context, maximum *optimise.Point, isSmall bool) ([]*optimise.Point, error) {
	if !isSmall && s.distribution != TruncatedNormal {
		return nil, nil
	}
	efficient := s.sibling(s.efficient())
	plain, err := efficient.best(ctx, efficient.starts()[0])
	if err != nil {
		return nil, err
	}
	isFaint := maximum.Value-plain.Value < faint
	if !isSmall && !isFaint {
		return nil, nil
	}

	p := &probe{search: s, ctx: ctx, maximum: maximum}
	if plain.Above(maximum) {
		p.starts = s.startsAt(guess{1e-4, 0})
	}
	if s.distribution == TruncatedNormal && s.mean.hasConst {
		for _, start := range s.startsAt(guess{0.3, exponentialK}, guess{0.6, normalK}) {
			p.release(p.pin(start, s.mean.first))
		}
	}
	// A firm's rows share one u, so they show some noise whatever the frontier.
	if s.groups == nil && s.noise.hasConst {
		p.silenceNoise(0)
		if s.distribution == TruncatedNormal {
			p.silenceNoise(2)
		}
	}
	if isFaint && isSmall {
		p.tilt()
	}
	if p.err != nil {
		return nil, p.err
	}
	return s.climb(ctx, p.starts, len(p.starts))
}

// sibling returns the same search of another variant of the data.
func (s *search) sibling(d *data) *search {
	other := &search{objective: newObjective(d, len(s.blocks)), settings: s.settings, held: s.held}
	other.settings.AtBoundary = other.atBoundary
	return other
}

// pin maximises over all but one parameter. It returns nil unless the result is
// near enough to the maximum to pass it: a frontier laid on the outermost rows
// gains about 1 for each row that it touches.
func (p *probe) pin(start []float64, at int) []float64 {
	if p.err != nil || start == nil {
		return nil
	}
	settings, free := p.settings, len(start)-len(p.held)
	settings.MaxIterations, settings.AtBoundary = pinnedIterations, nil
	var point *optimise.Point
	point, p.err = optimise.Maximise(p.ctx, pinned{optimise.Hold(p.objective, p.held), at, p.count}, start[:free], settings)
	if p.err != nil || !(point.Value > p.maximum.Value-float64(3+len(p.frontier.columns)+p.endogenous())) {
		return nil
	}
	return append(point.X, p.held...)
}

func (p *probe) release(start []float64) {
	if start != nil {
		p.starts = append(p.starts, start)
	}
}

// silenceNoise shrinks the noise step by step, as an interior point method would.
func (p *probe) silenceNoise(k float64) {
	theta := p.startsAt(guess{1 - noiseShares[0], k})[0]
	for step, share := range noiseShares {
		if step > 0 {
			theta[p.noise.first] += math.Log(share / noiseShares[step-1])
		}
		if theta = p.pin(theta, p.noise.first); theta == nil {
			return
		}
	}
	p.release(theta)
}

// tilt gives the inefficiency to the rows at either end of each of its variance's first few terms.
func (p *probe) tilt() {
	const slope, most = 4, 5
	terms := p.inefficiency.varying()
	start := p.startsAt(guess{0.5, 0})[0]
	for j, column := range terms.columns[:min(len(terms.columns), most)] {
		for _, end := range []float64{slices.Min(column), slices.Max(column)} {
			tilted := slices.Clone(start)
			tilted[terms.first+j] = math.Copysign(slope, end)
			p.raise(tilted, p.inefficiency, -slope*math.Abs(end))
			p.release(tilted)
		}
	}
}

// pinned is an objective that is at its maximum in one parameter, wherever that is.
type pinned struct {
	optimise.Objective
	at        int
	curvature float64
}

func (p pinned) Evaluate(x, gradient []float64, hessian *mat.SymDense) float64 {
	value := p.Objective.Evaluate(x, gradient, hessian)
	if gradient != nil {
		gradient[p.at] = 0
		for j := range gradient {
			hessian.SetSym(p.at, j, 0)
		}
		hessian.SetSym(p.at, p.at, -p.curvature)
	}
	return value
}
