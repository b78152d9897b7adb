package modeltest

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// Gradient holds the marginal posterior's gradient to differences of its density.
// A wrong one would leave the draws right, but slow.
func Gradient(t *testing.T, cases []Case) {
	for _, c := range cases {
		rng, truth := c.rng(), c.build(t, c.Sample)
		for range 3 {
			_, chain, _ := c.simulate(t, truth, truth.DrawPrior(rng), rng)
			marginal := chain.Marginal()
			d := marginal.Dimension()
			x, gradient, unused := make([]float64, d), make([]float64, d), make([]float64, d)
			with, without := marginal.Enter(x, gradient, 400), marginal.Evaluate(x, nil, false)
			if gap := with - without; c.rounded(gap) && math.Abs(gap) < 1e-12*math.Abs(with) {
				with = marginal.Evaluate(x, unused, false)
			}
			if with != without {
				t.Errorf("%s: the log density is %v with a gradient and %v without", c.Name, with, without)
			}
			for j, centre := range x {
				const step = 1e-5
				x[j] = centre + step
				rise := marginal.Evaluate(x, unused, false)
				x[j] = centre - step
				rise -= marginal.Evaluate(x, unused, false)
				x[j] = centre
				if want := rise / (2 * step); !(math.Abs(gradient[j]-want) < 1e-5*(1+math.Abs(want))) {
					t.Errorf("%s: the derivative by coordinate %d is %v, and differences give %v", c.Name, j, gradient[j], want)
				}
			}
		}
	}
}

// trace sweeps a chain, and returns its parameters and inefficiency after each sweep.
func trace(model models.Bayesian, chain models.Chain, sweeps int) (all []float64) {
	draw := make([]float64, len(model.Parameters()))
	for range sweeps {
		chain.Sweep()
		chain.Parameters(draw)
		latent := chain.Latent()
		all = append(append(append(all, draw...), latent.Permanent...), latent.Transient...)
	}
	return all
}

func (c Case) onSimulatedData(t *testing.T) models.Bayesian {
	rng, truth := c.rng(), c.build(t, c.Sample)
	model, _, _ := c.simulate(t, truth, truth.DrawPrior(rng), rng)
	return model
}

func newChain(t *testing.T, model models.Bayesian, warmup, threads int) models.Chain {
	chain, err := model.NewChain(sampler.Start{Stream: sampler.Stream{Seed: 1, Number: 1}, Warmup: warmup, Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(chain.Close)
	return chain
}

// Resumes checks that a chain that is saved and restored again and again, in
// warm-up too, gives the draws of an unbroken one. It then checks that sweeps
// leave nothing stale and allocate nothing.
func Resumes(t *testing.T, cases []Case) {
	const warmup, stint, stints = 330, 23, 16
	for _, c := range cases {
		model := c.onSimulatedData(t)
		unbroken := newChain(t, model, warmup, 1)
		want := trace(model, unbroken, stint*stints)
		var got []float64
		var saved []byte
		for range stints {
			chain := newChain(t, model, warmup, 1)
			var err error
			if saved != nil {
				err = chain.UnmarshalBinary(saved)
			}
			got = append(got, trace(model, chain, stint)...)
			if err == nil {
				saved, err = chain.MarshalBinary()
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: the resumed chain gave other draws", c.Name)
		}

		c.restarts(t, model, unbroken)

		for range 40 {
			unbroken.Sweep()
			if gap := unbroken.(probed).Staleness(); gap != 0 && !c.rounded(gap) {
				t.Fatalf("%s: a sweep left the log density stale by %g", c.Name, gap)
			}
		}

		draw := make([]float64, len(model.Parameters()))
		if allocations := testing.AllocsPerRun(1, func() {
			for range 40 {
				unbroken.Sweep()
				unbroken.Parameters(draw)
				unbroken.Latent()
			}
		}); allocations > 0 {
			t.Errorf("%s: 40 sweeps made %v allocations", c.Name, allocations)
		}
	}
}

// restarts checks that a chain begun at another's draw stands there, and moves on.
func (c Case) restarts(t *testing.T, model models.Bayesian, from models.Chain) {
	parameters := model.Parameters()
	want, got := make([]float64, len(parameters)), make([]float64, len(parameters))
	from.Parameters(want)
	chain, err := model.(models.Restarter).ChainAt(sampler.Start{Warmup: 30}, want)
	if err != nil {
		t.Fatalf("%s: %v", c.Name, err)
	}
	defer chain.Close()
	chain.Parameters(got)
	// The last is the mean efficiency, which is drawn anew.
	if last := len(want) - 1; !floats.EqualApprox(got[:last], want[:last], 1e-8) {
		t.Errorf("%s: a chain begun at %v is at %v", c.Name, want, got)
	}
	if after := trace(model, chain, 30); floats.HasNaN(after) || after[0] == want[0] {
		t.Errorf("%s: a chain begun at a draw did not move on", c.Name)
	}
	want[0] = math.NaN()
	for _, bad := range [][]float64{want, want[1:]} {
		if _, err := model.(models.Restarter).ChainAt(sampler.Start{}, bad); err == nil {
			t.Errorf("%s: a chain began at %v", c.Name, bad)
		}
	}
}

// Threads checks that sharing a chain's work changes no draw. The case must be large.
func Threads(t *testing.T, c Case) {
	model := c.onSimulatedData(t)
	const warmup, sweeps = 24, 30
	if !slices.Equal(trace(model, newChain(t, model, warmup, 1), sweeps), trace(model, newChain(t, model, warmup, 3), sweeps)) {
		t.Error("three threads gave other draws than one")
	}
}

// LogLikelihood holds a model's to an integral of want over ln u, by a fine
// trapezoid rule. want returns the joint density of a unit's outcomes and its u.
func LogLikelihood(t *testing.T, c Case, want func(s *models.Sample, draw []float64, unit int, u float64) float64) {
	rng, truth := c.rng(), c.build(t, c.Sample)
	draw := truth.DrawPrior(rng)
	model, _, _ := c.simulate(t, truth, draw, rng)
	for unit, got := range model.LogLikelihood(draw) {
		const step = 0.02
		integral := 0.0
		for h := -60.0; h < 10; h += step {
			integral += step * math.Exp(h) * want(model.Sample(), draw, unit, math.Exp(h))
		}
		if !(math.Abs(got-math.Log(integral)) < 1e-5) {
			t.Errorf("%s: unit %d has log likelihood %v, and quadrature gives %v", c.Name, unit, got, math.Log(integral))
		}
	}
}

// rounded says whether a gap in the log density comes of the point itself, which
// is rounded on the way into a region's coordinates and back.
func (c Case) rounded(gap float64) bool { return c.Confined && math.Abs(gap) < 1e-11 }
