package frontier

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

const (
	// Instruments are weak for the sampler while their F times their number is below weakBelow.
	weakBelow = 100
	// ridgeProposals are made in a row, for each such variable.
	ridgeProposals = 3
)

// A ridge is the curve along which weak instruments leave the posterior of one endogenous
// variable q of the frontier. Split its reduced form as q = x1'a + w'b + e, where x1 is in
// the frontier and w is orthogonal to x1. For any c, the move
//
//	eta -> c eta      b -> b/c      beta -> beta - (c - 1) eta (those of q - x1'a)
//
// changes no residual. Trajectories follow that hyperbola slowly, and cannot reach
// its other branch at a negative c. Its Jacobian is |c|^(1 - len(b)).
type ridge struct {
	*sampled
	// q's error is spread'(the internal errors), and mixed is what each of those takes of it.
	spread, mixed []float64
	// fit is q's least squares reduced form, and inFrontier is q in the frontier's columns.
	fit, inFrontier []float64
	// overlap takes a reduced form to the frontier's columns, and excluded to its part w'b.
	overlap, excluded *mat.Dense
	instruments       float64
}

func (s *sampled) findRidges() (ridges []ridge) {
	frontier, exogenous, a := s.frontier.columns[:len(s.outcomeFit)], s.exogenous.columns, s.mixing()
	overlap := s.meanProducts(frontier, exogenous)
	// Both sets of columns are orthonormal, so what they share has the singular value 1.
	var svd mat.SVD
	if !svd.Factorize(overlap, mat.SVDFull) {
		return nil
	}
	var directions, excluded mat.Dense
	svd.VTo(&directions)
	shared := floats.Count(func(value float64) bool { return value > 1-1e-9 }, svd.Values(nil))
	if shared == len(exogenous) {
		return nil
	}
	instruments := directions.Slice(0, len(exogenous), shared, len(exogenous))
	excluded.Mul(instruments, instruments.T())
	errors := s.meanProducts(frontier, s.residuals.columns)

	for j := range s.endogenous() {
		r := ridge{
			sampled: s, spread: s.unmixing.RawRowView(j), mixed: mat.Col(nil, j, a), overlap: overlap, excluded: &excluded,
			instruments: float64(len(exogenous) - shared), fit: make([]float64, len(exogenous)), inFrontier: make([]float64, len(frontier)),
		}
		for k, recipe := range s.residuals.recipes {
			floats.AddScaled(r.fit, -r.spread[k], inward(s.exogenous.recipes, recipe[:len(exogenous)]))
		}
		for i := range r.inFrontier {
			r.inFrontier[i] = floats.Dot(overlap.RawRowView(i), r.fit) + floats.Dot(errors.RawRowView(i), r.spread)
		}
		fit, variance := mat.NewVecDense(len(r.fit), r.fit), floats.Dot(r.spread, r.spread)
		outside := floats.Dot(r.fit, r.fit) + variance - floats.Dot(r.inFrontier, r.inFrontier)
		if outside < 1e-3*variance && s.count*mat.Inner(fit, &excluded, fit) < weakBelow*variance {
			ridges = append(ridges, r)
		}
	}
	return ridges
}

// meanProducts returns the weighted means of the products of two sets of columns.
func (d *data) meanProducts(left, right [][]float64) *mat.Dense {
	products, weighted := mat.NewDense(len(left), len(right), nil), make([]float64, d.rows())
	for i, column := range left {
		if vec.Affine(weighted, 1/d.count, column, 0); d.weights != nil {
			vec.Mul(weighted, weighted, d.weights)
		}
		for j, other := range right {
			products.Set(i, j, vec.Dot(weighted, other))
		}
	}
	return products
}

type proposal = func(rng *rand.Rand, dst, x []float64) (logRatio float64)

// newProposal draws c, whose law is that of 1/c.
func (r ridge) newProposal() proposal {
	pi, b := make([]float64, len(r.fit)), make([]float64, len(r.fit))
	return func(rng *rand.Rand, dst, x []float64) float64 {
		logC := 2 * rng.Float64() * rng.NormFloat64() / math.Sqrt(r.instruments)
		c := math.Exp(logC)
		if rng.IntN(4) == 0 {
			c = -c
		}
		copy(dst, x)
		copy(pi, r.fit)
		for k, weight := range r.spread {
			floats.AddScaled(pi, weight, r.shiftsOf(x, k))
		}
		for i := range b {
			b[i] = floats.Dot(r.excluded.RawRowView(i), pi)
		}
		change := (c - 1) * floats.Dot(r.mixed, r.residuals.of(x))
		floats.AddScaled(r.residuals.of(dst), change, r.spread)
		for k, weight := range r.mixed {
			floats.AddScaled(r.shiftsOf(dst, k), weight*(1/c-1), b)
		}
		floats.Sub(pi, b)
		for i, whole := range r.inFrontier {
			dst[i] -= change * (whole - floats.Dot(r.overlap.RawRowView(i), pi))
		}
		return (1 - r.instruments) * logC
	}
}
