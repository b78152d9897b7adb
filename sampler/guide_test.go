package sampler

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsfa-go/bsfa/internal/base/lists"
)

func TestAPolynomialIsRecoveredFromItsGradients(t *testing.T) {
	const d, draws = 7, 4000
	// This is the gradient of z0 - z1^2 + z2 z5 z6 + z6^3/3 + z0^2 z1 z3/4 - z4^4/8.
	gradient := func(z []float64) []float64 {
		return []float64{
			1 + z[0]*z[1]*z[3]/2, -2*z[1] + z[0]*z[0]*z[3]/4, z[5] * z[6], z[0] * z[0] * z[1] / 4,
			-z[4] * z[4] * z[4] / 2, z[2] * z[6], z[2]*z[5] + z[6]*z[6],
		}
	}
	rng, z := rand.New(rand.NewPCG(1, 2)), make([]float64, d)
	draw := func() {
		for j := range z {
			// These stay inside the ball, and have a variance of 1.
			z[j] = math.Sqrt(3) * (2*rng.Float64() - 1)
		}
	}
	zs, gradients := lists.Zeros(d, draws), lists.Zeros(d, draws)
	for i := range draws {
		draw()
		for j, slope := range gradient(z) {
			zs[j][i], gradients[j][i] = z[j], slope
		}
	}
	p := fitPolynomial(zs, gradients, slices.Repeat([]float64{1}, draws))
	var misses, sizes float64
	for range 200 {
		draw()
		want := gradient(z)
		miss := slices.Clone(want)
		p.addGradient(miss, -1, z)
		for j := range miss {
			misses, sizes = misses+miss[j]*miss[j], sizes+want[j]*want[j]
		}
	}
	if !(misses < 0.01*sizes) {
		t.Errorf("the fit misses %.1f%% of the gradient's square", 100*misses/sizes)
	}
}

// logGammas has elements whose differences are the logs of independent gamma variables of this shape. It counts its gradients.
func logGammas(shape float64, gradients *int) Problem {
	const d = 6
	return Problem{Dimension: d, LogDensity: func(x, gradient []float64) (sum float64) {
		if gradient != nil {
			*gradients++
		}
		for j, y := range x {
			if j > 0 {
				y -= x[j-1]
			}
			sum += shape*y - math.Exp(y)
			if gradient == nil {
				continue
			}
			if gradient[j] = shape - math.Exp(y); j > 0 {
				gradient[j-1] -= gradient[j]
			}
		}
		return sum
	}}
}

func TestASkewedPosteriorIsGuidedWithFewGradients(t *testing.T) {
	const shape, draws = 30.0, 10000
	var gradients int
	plan := expectZero(t, logGammas(shape, &gradients), draws, 2*draws, func(x []float64) []float64 {
		first, last := x[0]-mathext.Digamma(shape), math.Exp(x[5]-x[4])-shape
		return []float64{first, last, last*last - shape, last*last*last - 2*shape, first * last}
	})
	// The true gradient at every step would be one or more for each of four chains' draws.
	if plan.guide == nil || gradients > 2*draws {
		t.Errorf("%d gradients were taken, under a period of %d", gradients, plan.period)
	}
}

func TestAGuideIsSavedWithItsChain(t *testing.T) {
	unbroken, resumed := expectResumes(t, logGammas(30, new(int)), 1000, 61)
	if resumed.progress.plan.guide == nil {
		t.Fatal("the chain has no guide")
	}
	plan := resumed.progress.save().Plan
	if allocations := testing.AllocsPerRun(50, resumed.Sweep); allocations > 0 || !reflect.DeepEqual(plan, resumed.progress.save().Plan) {
		t.Errorf("a sweep made %v allocations, or changed the plan", allocations)
	}
	resumed.progress.plan.guide.excess.weights[2] = nil
	if saved, err := resumed.MarshalBinary(); err != nil || unbroken.UnmarshalBinary(saved) == nil {
		t.Errorf("a guide that lacks a row was restored, or was not saved: %v", err)
	}
}

// Guided sweeps cannot diverge, and must not thin the count of those that do.
func TestADivergenceStandsUntilTheNextTrueTrajectory(t *testing.T) {
	chain := chainOf(t, logGammas(30, new(int)), 1, 1000)
	p := &chain.progress
	for chain.WarmingUp() || p.sweeps%p.plan.period != 1 {
		chain.Sweep()
	}
	chain.hamiltonian.diverged = true
	saved, err := chain.MarshalBinary()
	chain.hamiltonian.diverged = false
	if err != nil || chain.UnmarshalBinary(saved) != nil {
		t.Fatal("the chain was not saved and restored: ", err)
	}
	counted := 0
	for range 3 * p.plan.period {
		if chain.Sweep(); chain.Diverged() {
			counted++
		}
	}
	if counted != p.plan.period-1 || counted == 0 {
		t.Errorf("it stood for %d sweeps, in a period of %d", counted, p.plan.period)
	}
}

// A guided trajectory needs no gradient, and so may end where a true one cannot start.
func TestAChainLeavesAPlaceWhoseGradientIsNotFinite(t *testing.T) {
	const shape, draws = 30.0, 10000
	problem := logGammas(shape, new(int))
	whole := problem.LogDensity
	problem.LogDensity = func(x, gradient []float64) float64 {
		logDensity := whole(x, gradient)
		// That is a hundredth of the mass.
		if gradient != nil && x[0] > 3.79 {
			gradient[0] = math.NaN()
		}
		return logDensity
	}
	plan := expectZero(t, problem, draws, draws, func(x []float64) []float64 { return []float64{x[0] - mathext.Digamma(shape)} })
	if plan.guide == nil {
		t.Error("the chain has no guide")
	}
}
