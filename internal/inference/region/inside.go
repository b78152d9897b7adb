package region

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
)

// sources lists the user's conditions, as messages name them.
func (r *Region) sources() (sources []string) {
	add := func(source string) {
		if !slices.Contains(sources, source) {
			sources = append(sources, source)
		}
	}
	for _, l := range slices.Concat(r.equalities, r.inequalities) {
		add(l.source)
	}
	for _, c := range r.conditions {
		add(c.source)
	}
	return sources
}

// with returns the region of some of those, not yet settled.
func (r *Region) with(sources []string) *Region {
	isOut := func(l linear) bool { return !slices.Contains(sources, l.source) }
	return &Region{
		First: r.First, Size: r.Size, sample: r.sample, leastSquares: r.leastSquares, places: r.places, points: r.points, prior: r.prior,
		equalities: slices.DeleteFunc(slices.Clone(r.equalities), isOut), inequalities: slices.DeleteFunc(slices.Clone(r.inequalities), isOut),
		conditions: slices.DeleteFunc(slices.Clone(r.conditions), func(c condition) bool { return !slices.Contains(sources, c.source) }),
	}
}

// settle drops what the equalities imply, and reports whether it then found a point inside.
func (r *Region) settle() bool {
	var rows [][]float64
	var values []float64
	r.span = regress.NewBasis(nil)
	// implied returns NaN for a sum that the equalities so far leave free.
	implied := func(weights []float64) float64 {
		if fit := r.span.Regress(weights); fit.SumOfSquares <= 1e-14*floats.Dot(weights, weights) {
			return floats.Dot(fit.Coefficients, values)
		}
		return math.NaN()
	}
	agrees := true
	r.equalities = slices.DeleteFunc(r.equalities, func(l linear) bool {
		if value := implied(l.weights); !math.IsNaN(value) {
			agrees = agrees && math.Abs(value-l.value) <= 1e-9*(1+math.Abs(l.value))
			return true
		}
		rows, values = append(rows, l.weights), append(values, l.value)
		r.span = regress.NewBasis(rows)
		return false
	})
	r.inequalities = slices.DeleteFunc(r.inequalities, func(l linear) bool {
		value := implied(l.weights)
		agrees = agrees && !(value < l.value-1e-9*(1+math.Abs(l.value)))
		return !math.IsNaN(value)
	})
	for j := range r.Size {
		// A value as the user typed it has no more digits than this.
		value := implied(unit(r.Size, j))
		if rounded := math.Round(value*1e12) / 1e12; math.Abs(rounded-value) < 1e-15 {
			value = rounded + 0
		}
		r.fixed = append(r.fixed, value)
	}
	return agrees && r.findInside()
}

// findInside looks for the point nearest least squares that is a little clear of every wall.
func (r *Region) findInside() bool {
	beta := r.leastSquares.after(r.plane(r.leastSquares))
	r.inside = beta.origin
	if len(beta.columns) == 0 || !r.HasWalls() {
		return r.newChecker().worst(r.inside) < 0
	}
	walled := r.with(r.sources())
	walled.equalities = nil
	for _, clearance := range []float64{0.3, 1e-2, 1e-4} {
		p := walled.NewPenalty(beta.at, len(beta.columns))
		p.clearance = clearance / math.Sqrt(float64(r.sample.Rows()))
		p.tolerance = p.clearance / 2
		point, _ := p.Maximise(context.Background(), bowl{}, make([]float64, len(beta.columns)), optimise.Settings{Count: 1, MaxIterations: 100})
		r.inside = beta.at(point.X)
		if p.isMet && r.newChecker().worst(r.inside) < 0 {
			return true
		}
	}
	return false
}

// bowl is -x'x/2.
type bowl struct{}

func (bowl) Evaluate(x, gradient []float64, hessian *mat.SymDense) float64 {
	if gradient != nil {
		floats.ScaleTo(gradient, -1, x)
		hessian.Zero()
		for j := range x {
			hessian.SetSym(j, j, -1)
		}
	}
	return -floats.Dot(x, x) / 2
}

// contradiction names some conditions that cannot all hold, none of which can be spared.
func (r *Region) contradiction() error {
	sources := r.sources()
	for i := len(sources) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(sources), i, i+1); !r.with(fewer).settle() {
			sources = fewer
		}
	}
	room := "; if they leave just one value, write that as an equation"
	if len(r.with(sources).conditions) > 0 && !r.sample.Imposed.AtMean {
		room = `; a few far rows can leave no such frontier, so drop those with where, or set impose_at = "mean"`
	}
	if len(sources) == 1 {
		return problem.InKey(key, "no coefficients were found that satisfy %s; change or remove it"+room, sources[0])
	}
	return problem.InKey(key, "%s contradict each other, since no coefficients were found that satisfy them together; remove one"+room, wording.List(sources))
}

// mapPrior takes standard normals to the prior without its bounds, given the equalities. It
// reports whether enough of that is inside for rejection to draw from.
func (r *Region) mapPrior() (affine, bool) {
	const trials, enough = 500, 5
	var factor mat.Cholesky
	var upper, root mat.TriDense
	if r.prior.Flat || !factor.Factorize(mat.NewSymDense(r.Size, slices.Concat(r.prior.Precision...))) {
		return affine{}, false
	}
	factor.UTo(&upper)
	_ = root.InverseTri(&upper) // its only complaint is of the terms' units
	whole := affine{origin: r.prior.Mean}
	for j := range r.Size {
		whole.columns = append(whole.columns, mat.Col(nil, j, &root))
	}
	beta, inside := whole.after(r.plane(whole)), 0
	rng, parameters := rand.New(rand.NewPCG(1, 1)), make([]float64, r.First+r.Size)
	for trial := 0; trial < trials && inside < enough; trial++ {
		if r.tryPrior(rng, beta, parameters) {
			inside++
		}
	}
	return beta, inside == enough
}

func (r *Region) tryPrior(rng *rand.Rand, beta affine, parameters []float64) bool {
	w := make([]float64, len(beta.columns))
	for j := range w {
		w[j] = rng.NormFloat64()
	}
	beta.apply(parameters[r.First:][:r.Size], w)
	return r.Obeys(r.Tidy(parameters))
}

// Redraw replaces the beta of a draw from the priors by one from its prior in the region. Where
// that prior is flat, or has under about 1% of its mass inside, it writes NaN.
func (r *Region) Redraw(rng *rand.Rand, parameters []float64) {
	if r == nil || len(r.sample.Imposed.Conditions) == 0 {
		return
	}
	beta, canDraw := r.priorMap()
	for canDraw && !r.tryPrior(rng, beta, parameters) {
	}
	for j := 0; !canDraw && j < r.Size; j++ {
		parameters[r.First+j] = math.NaN()
	}
}
