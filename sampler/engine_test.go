package sampler

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// funnel has x0 standard normal and, given that, the rest normal about bend x0^2
// with the sd exp(rate x0). It has no latent variables.
type funnel struct {
	bend, rate  float64
	state, last []float64
}

func (f *funnel) Dimension() int { return len(f.state) }
func (f *funnel) Accept()        { copy(f.state, f.last) }
func (f *funnel) Complete()      {}
func (f *funnel) Refresh()       {}
func (f *funnel) Scatter(int)    {}

func (f *funnel) Enter(x, gradient []float64, _ int) float64 {
	copy(x, f.state)
	return f.Evaluate(x, gradient, false)
}

func (f *funnel) Evaluate(x, gradient []float64, _ bool) float64 {
	if copy(f.last, x); gradient == nil {
		gradient = make([]float64, len(x))
	}
	logDensity, sd := -x[0]*x[0]/2, math.Exp(f.rate*x[0])
	gradient[0] = -x[0]
	for j := 1; j < len(x); j++ {
		z := (x[j] - f.bend*x[0]*x[0]) / sd
		logDensity -= z*z/2 + f.rate*x[0]
		gradient[j] = -z / sd
		gradient[0] += f.rate*(z*z-1) + 2*f.bend*x[0]*z/sd
	}
	return logDensity
}

func warmedUp(f *funnel, number int) *Engine {
	f.state, f.last = []float64{3, -2, 5, 1}, make([]float64, 4)
	c := NewEngine(Start{Stream: Stream{Number: number}, Warmup: 1000})
	c.Use(Moves{Marginal: f, Disperse: func() {}})
	for c.WarmingUp() {
		c.Sweep()
	}
	return c
}

func TestTunedChainsSampleAFunnelAndStopTuning(t *testing.T) {
	const draws = 10000
	// Each of these has the expectation 0.
	statistics := make([][][]float64, 4)
	for number := range 4 {
		f := &funnel{bend: 0.3, rate: 0.6}
		c := warmedUp(f, number)
		settled := fmt.Sprint(c.progress.plan)
		if w := c.progress.plan.metric.warps; len(w) == 0 || w[0].driver != 0 {
			t.Errorf("warm-up did not find the funnel: %+v", w)
		}
		if c.progress.plan.guide != nil {
			t.Error("a funnel is guided")
		}
		for j := range statistics {
			statistics[j] = append(statistics[j], make([]float64, draws))
		}
		for i := range draws {
			c.Sweep()
			x := f.state
			z := (x[1] - f.bend*x[0]*x[0]) / math.Exp(f.rate*x[0])
			for j, value := range []float64{x[0], x[0]*x[0] - 1, z, z*z - 1} {
				statistics[j][number][i] = value
			}
		}
		if fmt.Sprint(c.progress.plan) != settled {
			t.Error("the plan changed after warm-up")
		}
	}
	for j, chains := range statistics {
		if s := diagnostics.Summarise(chains); !(math.Abs(s.Mean) < 4*s.MCSE && s.ESSBulk > 4000) {
			t.Errorf("statistic %d has the mean %.4f, with MCSE %.4f and ESS %.0f", j, s.Mean, s.MCSE, s.ESSBulk)
		}
	}
}

func TestANormalTargetTakesOneStepAndNoWarp(t *testing.T) {
	plan := warmedUp(&funnel{}, 1).progress.plan
	if plan.path.steps > 1.05 || len(plan.metric.warps) > 0 {
		t.Errorf("warm-up chose %+v", plan)
	}
}

func TestIntervalsInvertAndDifferentiate(t *testing.T) {
	inf := math.Inf(1)
	for _, interval := range []Interval{{-4, 0, 1}, {2, inf, 0.1}, {-inf, -3, 5}, {-inf, inf, 1e-9}} {
		for _, x := range []float64{-4, -0.3, 0, 1.7, 4} {
			const step = 1e-5
			at, below, above := interval.Map(x), interval.Map(x-step), interval.Map(x+step)
			for name, gap := range map[string]float64{
				"inverse":   interval.Coordinate(at.Value) - x,
				"slope":     (above.Value-below.Value)/(2*step)/at.Slope - 1,
				"bend":      (above.LogSlope-below.LogSlope)/(2*step) - at.Bend,
				"log slope": above.LogSlope - below.LogSlope - math.Log(above.Slope/below.Slope),
			} {
				if !(math.Abs(gap) < 1e-6) {
					t.Errorf("%v at %v: the %s is off by %v", interval, x, name, gap)
				}
			}
		}
	}
}

// A metric that fits badly must cost only speed. Exact draws stay exact under it.
func TestMovesAreExactUnderTheWrongWarps(t *testing.T) {
	const draws = 8000
	m := diagonalMetric([]float64{0.3, -0.2}, 1.2, 0)
	m.warps = []warp{
		{0, []float64{0, 0.1}, []float64{1, 0.2}, []float64{0, 0.1}, []float64{0, -0.5}, lean{}},
		{1, []float64{0.1, 0}, []float64{0.1, 1.5}, []float64{-0.1, 0}, []float64{0.4, 0}, lean{}},
		{0, []float64{0, 0}, []float64{1, 0.3}, []float64{0, 0}, []float64{0, 0}, lean{0.3, 0.2, 0.5}},
	}
	wrong := crudeGuide(m)
	for _, row := range wrong.excess.weights {
		vec.Affine(row, 10, row, 0)
	}
	for name, move := range map[string]func(*hamiltonian, *point){
		"independence": func(h *hamiltonian, at *point) {
			h.proposeAll(at, &independence{count: 12, close: diagonalMetric([]float64{1, 0.5}, 0.8, 0), wide: m})
		},
		"guided":      func(h *hamiltonian, at *point) { h.steer(at, wrong, path{angle: 1.5, steps: 2}, false) },
		"to a U-turn": func(h *hamiltonian, at *point) { h.move(at, &m, path{angle: 1.5, steps: 2, toUTurn: true}) },
		"trajectory":  func(h *hamiltonian, at *point) { h.move(at, &m, path{angle: 1.5, steps: 3}) },
	} {
		f := &funnel{bend: 0.3, rate: 0.4, state: make([]float64, 2), last: make([]float64, 2)}
		rng := rand.New(rand.NewPCG(1, 2))
		h, at := newHamiltonian(f, rng), newPoint(2)
		h.tree = newTree(2)
		// Each is the mean of a standard normal.
		var means [4]float64
		moved := 0
		for range draws {
			start := rng.NormFloat64()
			f.state[0], f.state[1] = start, f.bend*start*start+math.Exp(f.rate*start)*rng.NormFloat64()
			at.logDensity = f.Enter(at.x, at.gradient, 0)
			for range 5 {
				move(h, &at)
			}
			x := f.state
			z := (x[1] - f.bend*x[0]*x[0]) / math.Exp(f.rate*x[0])
			for j, value := range []float64{x[0], (x[0]*x[0] - 1) / math.Sqrt2, z, (z*z - 1) / math.Sqrt2} {
				means[j] += value / draws
			}
			if x[0] != start {
				moved++
			}
		}
		for j, mean := range means {
			if math.Abs(mean)*math.Sqrt(draws) > 4 || moved < draws/2 {
				t.Errorf("%s: statistic %d has z = %.1f, after %d of %d draws moved", name, j, mean*math.Sqrt(draws), moved, draws)
			}
		}
	}
}
