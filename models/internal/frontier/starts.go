package frontier

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// scatteredStarts more are tried when there may be several maxima.
const scatteredStarts = 10

// isRugged reports fixed effects, or terms in both the mean and the variance of u, which often leave several maxima in any sample.
func (d *data) isRugged() bool {
	return d.isFixed || len(d.mean.varying().columns) > 0 && len(d.inefficiency.varying().columns) > 0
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
// Under a law with a shape, k moves the log of that instead.
type guess struct{ share, k float64 }

// starts spreads the least squares residual variance in several ways, the likeliest first.
func (d *data) starts() [][]float64 {
	guesses := []guess{{0.5, 0}, {0.85, 0}, {0.1, 0}}
	if d.distribution == TruncatedNormal {
		guesses = append(guesses, guess{0.6, 1.5}, guess{0.6, -2})
	} else if d.distribution.hasShape() {
		guesses = append(guesses, guess{0.6, 1}, guess{0.6, -0.7})
	}
	if d.isFixed {
		return d.bothWays(d.startsAt(guesses[0])[0])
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
		} else if family := d.distribution.family(); !d.distribution.isClosed() {
			law := family.New()
			law.Set(math.Log(family.Shape) + g.k)
			meanT, varianceT = law.Moments()
		}
		if len(d.inefficiency.columns) == 0 {
			g.share = 0
		}
		sigmaU2 := g.share * variance / varianceT
		starts[i] = slices.Clone(base)
		d.raise(starts[i], frontier, meanT*math.Sqrt(sigmaU2))
		d.raise(starts[i], d.inefficiency, math.Log(sigmaU2))
		d.raise(starts[i], d.mean, g.k)
		d.raise(starts[i], d.shape, math.Log(d.distribution.family().Shape)+g.k)
		d.raise(starts[i], d.tail, math.Log(quadrature.FirstDF))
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
