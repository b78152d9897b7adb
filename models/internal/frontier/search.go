package frontier

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Up to these rows and parameters every start is tried as a matter of course:
// it costs little, and small samples are where a likelihood has several maxima.
const smallSample, smallModel = 5000, 150

// scatteredStarts more are tried when there may be several maxima.
const scatteredStarts = 10

// A search maximises one variant of a model.
type search struct {
	*objective
	settings optimise.Settings
	// held is the end of theta that stays as it is: the first step's, or nothing.
	held []float64
}

func (m *Model) newSearch(d *data, threads int) *search {
	s := &search{objective: newObjective(d, threads)}
	s.settings = optimise.Settings{MaxIterations: m.spec.MaxIterations, Count: d.count, AtBoundary: s.atBoundary}
	if m.isTwoStep() {
		s.held = d.firstStep()
	}
	return s
}

// climb returns where each start led, with X the whole of theta. It stops early
// once it has tried atLeast and the best is a verified maximum.
func (s *search) climb(ctx context.Context, starts [][]float64, atLeast int) ([]*optimise.Point, error) {
	free := make([][]float64, len(starts))
	for i, start := range starts {
		free[i] = start[:len(start)-len(s.held)]
	}
	points, err := optimise.Search(ctx, optimise.Hold(s.objective, s.held), free, atLeast, s.settings)
	for _, point := range points {
		point.X = append(point.X, s.held...)
	}
	return points, err
}

// best returns the highest point that the starts lead to, trying no more than it must.
func (s *search) best(ctx context.Context, starts ...[]float64) (*optimise.Point, error) {
	points, err := s.climb(ctx, starts, 1)
	if err != nil {
		return nil, err
	}
	return optimise.Best(points), nil
}

// explore climbs from the model's own starts, after the one given if any.
func (s *search) explore(ctx context.Context, own [][]float64, given []float64) ([]*optimise.Point, error) {
	atLeast, likeliest := 1, own[0]
	if given != nil {
		own, atLeast = append([][]float64{given}, own...), 2
	}
	// Terms in both the mean and the variance of u often leave several maxima, in any sample.
	isRugged := len(s.mean.varying().columns) > 0 && len(s.inefficiency.varying().columns) > 0
	isSmall := s.rows() <= smallSample && s.size() <= smallModel
	if isSmall || isRugged {
		atLeast = len(own)
	}
	points, err := s.climb(ctx, own, atLeast)
	if err != nil {
		return nil, err
	}
	if isRugged || len(lowerMaxima(points, optimise.Best(points))) > 0 {
		more, err := s.climb(ctx, s.scatter(likeliest), scatteredStarts)
		if err != nil {
			return nil, err
		}
		points = append(points, more...)
	}
	best := optimise.Best(points)
	if best.Status != optimise.Converged {
		return points, nil
	}
	more, err := s.probe(ctx, best, isSmall)
	// A boundary that turns out lower says nothing of the fit.
	return append(points, slices.DeleteFunc(more, func(p *optimise.Point) bool { return !p.Above(best) })...), err
}

// lowerMaxima returns the verified maxima that lie below best.
func lowerMaxima(points []*optimise.Point, best *optimise.Point) []*optimise.Point {
	return slices.DeleteFunc(slices.Clone(points), func(p *optimise.Point) bool { return p.Status != optimise.Converged || !best.Above(p) })
}

// scatter moves the parameters of u and of the noise away from a start, in
// opposite pairs. The moves are always the same, so a fit needs no seed.
func (d *data) scatter(start []float64) [][]float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	var starts [][]float64
	for len(starts) < scatteredStarts {
		up, down := slices.Clone(start), slices.Clone(start)
		for at := d.inefficiency.first; at < d.noise.end(); at++ {
			move := rng.NormFloat64()
			up[at], down[at] = up[at]+move, down[at]-move
		}
		starts = append(starts, up, down)
	}
	return starts
}

// A guess says what share of the residual variance is inefficiency's, and gives k.
type guess struct{ share, k float64 }

// starts spreads the least squares residual variance in several ways, the likeliest first.
func (d *data) starts() [][]float64 {
	guesses := []guess{{0.5, 0}, {0.85, 0}, {0.1, 0}}
	if d.distribution == TruncatedNormal {
		guesses = append(guesses, guess{0.6, 1.5}, guess{0.6, -2})
	}
	return d.startsAt(guesses...)
}

func (d *data) startsAt(guesses ...guess) [][]float64 {
	base, variance := d.leastSquares()
	frontier := d.frontier
	frontier.columns = frontier.columns[:len(d.outcomeFit)]

	starts := make([][]float64, len(guesses))
	for i, g := range guesses {
		meanT, varianceT := special.TruncatedExcess(-g.k), special.TruncatedVariance(-g.k)
		if d.distribution == Exponential {
			meanT, varianceT = 1, 1
		}
		if len(d.inefficiency.columns) == 0 {
			g.share = 0
		}
		sigmaU2 := g.share * variance / varianceT
		starts[i] = slices.Clone(base)
		d.raise(starts[i], frontier, meanT*math.Sqrt(sigmaU2))
		d.raise(starts[i], d.inefficiency, math.Log(sigmaU2))
		d.raise(starts[i], d.mean, g.k)
		d.raise(starts[i], d.noise, math.Log((1-g.share)*variance))
	}
	return starts
}

// leastSquares returns theta from regressing the outcome on the frontier and the
// reduced forms' residuals, and that regression's residual variance.
func (d *data) leastSquares() (theta []float64, variance float64) {
	theta = append(make([]float64, d.own()), d.firstStep()...)
	if d.lag == nil && d.endogenous() == 0 {
		return theta, 1
	}
	outcome, terms := d.outcome, len(d.outcomeFit)
	if d.lag != nil {
		rho, margin := d.lag.Start, min(0.05, (d.lag.Upper-d.lag.Lower)/4)
		rho = min(max(rho, d.lag.Lower+margin), d.lag.Upper-margin)
		theta[d.rhoAt()] = d.lag.theta(rho)
		outcome = floats.AddScaledTo(make([]float64, d.rows()), outcome, -rho, d.frontier.columns[terms])
	}
	fit := regress.LeastSquares(outcome, slices.Concat(d.frontier.columns[:terms], d.residuals.columns), d.weights)
	copy(theta, fit.Coefficients[:terms])
	copy(d.residuals.of(theta), fit.Coefficients[terms:])
	return theta, fit.SumOfSquares / d.count
}

// raise brings an equation as near to a level as its columns allow.
func (d *data) raise(theta []float64, e equation, level float64) {
	if e.hasConst {
		theta[e.first] += level
		return
	}
	for j, column := range e.columns {
		total := vec.Sum(column)
		if d.weights != nil {
			total = vec.Dot(column, d.weights)
		}
		theta[e.first+j] += (level - e.offset) * total / d.count
	}
}

// givenStart puts the user's values in place of those of a start, or returns nil if there are none.
func (m *Model) givenStart(d *data, start []float64) []float64 {
	if len(m.spec.Start) == 0 {
		return nil
	}
	estimates := d.estimates(start)
	for at, name := range m.parameters {
		if value, given := m.spec.Start[name]; given {
			estimates[at] = value
		}
	}
	return d.internal(estimates)
}
