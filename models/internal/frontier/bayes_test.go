package frontier

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestTheFusedPassIsTheBlockPass(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		_, d := drawModel(t)
		d.noise.columns, d.noise.recipes = d.noise.columns[:1], d.noise.recipes[:1]
		d = d.placed()
		tiles, plain := newTiles(d), &blockPass{block: newBlock(d), spans: d.spans()}
		if tiles == nil {
			return
		}
		fused, coefficients := newFusedPass(tiles, nil), d.coefficients(drawTheta(t, d))
		got, want := make([]float64, len(coefficients)+1), make([]float64, len(coefficients)+1)
		got[0], want[0] = fused.logLikelihood(coefficients, got[1:]), plain.logLikelihood(coefficients, want[1:])
		if !floats.EqualApprox(got, want, 1e-7) {
			t.Fatalf("the fused value and gradient are %v, want %v", got, want)
		}
	})
}

// Far below the cut, the draws leave the vector kernel.
func TestFusedDrawsFollowEachRowsLaw(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		_, d := drawModel(t)
		d.noise.columns, d.noise.recipes = d.noise.columns[:1], d.noise.recipes[:1]
		d = d.placed()
		if newTiles(d) == nil {
			return
		}
		theta := drawTheta(t, d)
		theta[d.noise.first] -= rapid.SampledFrom([]float64{0, 7}).Draw(t, "less noise")
		laws, u, rng := make([]Conditional, d.rows()), make([]float64, d.rows()), rand.New(rand.NewPCG(1, 2))
		newObjective(d, 1).eachSpan(theta, func(b *block) { b.storeConditionals(laws) })
		const draws = 40
		fused, below := newFusedPass(newTiles(d), nil), make([]float64, d.rows())
		for range draws {
			fused.drawInefficiency(rng, d.coefficients(theta), u)
			for row, law := range laws {
				if u[row] < law.Quantile(0.5) {
					below[row]++
				}
			}
		}
		if floats.Min(below) < 2 || floats.Max(below) > draws-2 || math.Abs(floats.Sum(below)/float64(draws*len(u))-0.5) > 0.15 {
			t.Fatalf("of %d draws, these numbers were below their medians: %v", draws, below)
		}
	})
}

func TestAChainsCoordinatesGiveTheSearchsEstimatesAndTheirJacobian(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, d := drawModel(t)
		target, size := newSampled(d).newTarget(m.defaultPriors(0.1)), d.precisionAt()
		var gaps []float64
		for range 2 {
			want, got := d.estimates(drawTheta(t, d)), make([]float64, size)
			x, jacobian := target.Theta(want), mat.NewDense(size, size, nil)
			logJacobian := target.Parameters(got, x)
			if !floats.EqualApprox(got, want[:size], 1e-7) {
				t.Fatalf("the parameters are %v, want %v", got, want[:size])
			}
			gradient, by := make([]float64, size), slices.Repeat([]float64{0.3}, d.size())
			target.LogLikelihood(x, gradient)
			target.Pull(gradient, by, x)
			differences := fd.Gradient(nil, func(x []float64) float64 {
				return target.Parameters(got, x) + 0.3*floats.Sum(got) + target.LogLikelihood(x, nil)
			}, x, &fd.Settings{Formula: fd.Central})
			if !(floats.Distance(gradient, differences, 2) < 1e-5*floats.Norm(gradient, 2)) {
				t.Fatalf("the gradient is %v, and differences give %v", gradient, differences)
			}
			fd.Jacobian(jacobian, func(dst, x []float64) { target.Parameters(dst, x) }, x, &fd.JacobianSettings{Formula: fd.Central})
			logDeterminant, _ := mat.LogDet(jacobian)
			gaps = append(gaps, logDeterminant-logJacobian)
		}
		if !(math.Abs(gaps[0]-gaps[1]) < 1e-5) {
			t.Fatalf("the log Jacobian is off by %v, which should be a constant", gaps)
		}
	})
}

func TestARidgeChangesNoResidual(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		_, d := drawModel(t)
		d.noise.columns, d.noise.recipes = d.noise.columns[:1], d.noise.recipes[:1]
		if !d.noise.hasConst {
			return // eta's effect then differs by row, and the move is only a good guess
		}
		s := newSampled(d.placed())
		for _, r := range s.ridges {
			theta, pass := drawTheta(t, s.data), &blockPass{block: newBlock(s.data), spans: s.spans()}
			moved := slices.Clone(theta)
			r.newProposal()(rand.New(rand.NewPCG(1, 2)), moved, theta)
			before, after := pass.logLikelihood(s.coefficients(theta), nil), pass.logLikelihood(s.coefficients(moved), nil)
			if !(math.Abs(after/before-1) < 1e-9) || slices.Equal(theta, moved) {
				t.Fatalf("the move takes the frontier's log likelihood from %v to %v", before, after)
			}
		}
	})
}
