package mcmc

import (
	"math"
	"os"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/vec"
)

func knob(name string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return f
	}
	return v
}

var (
	targetAcceptance = knob("ACC", 0.8)
	firstAngle       = knob("ANGLE", 1.7)
	gradientNoise    = knob("NOISE", 0.1)
	stepsPerPeriod   = knob("PERIOD", 20)
)

const (
	maxSteps = 64
	// MaxNodes is the most that a Marginal is ever asked for.
	MaxNodes = 48
)

var nodeChoices = [...]int{3, 4, 5, 6, 8, 12, 16, 24, 32, MaxNodes}

// windowEnds are the shares of warm-up after which the metric is fitted afresh.
var windowEnds = [...]float64{0.12, 0.35, 0.8}

// tuning is what warm-up has gathered so far.
type tuning struct {
	Window window
	// Tuned counts the trajectories since the metric last changed.
	Tuned float64
}

// tune follows each sweep of warm-up. A few plain sweeps settle the dispersed
// start. The chain then climbs to its nearest mode, since Gibbs sweeps would take
// thousands of sweeps to get there on large data, and refines its plan from there.
func (h *hamiltonian) tune(p *progress, warmup int, outcome transition) {
	const settling = 10
	if p.Plan.Nodes == 0 {
		if done := p.Sweeps + 1; done%settling == 0 && done < warmup/2 {
			h.makeFirstPlan(p)
		}
		return
	}
	if !outcome.careful {
		p.Tuning.Tuned++
		gain := 2 / (p.Tuning.Tuned + 8)
		p.Plan.setSteps(p.Plan.Path.Steps * math.Exp(gain*(targetAcceptance-outcome.acceptance)))
	}
	if p.Entered {
		p.Plan.Metric.standardise(h.z, p.Point.X)
		p.Plan.Metric.standardiseGradient(h.slope, p.Point.Gradient)
		p.Tuning.Window.add(h.z, h.slope)
	}
	for _, share := range windowEnds {
		if p.Sweeps == int(share*float64(warmup)) && p.Entered && p.Tuning.Window.Count >= 20 {
			p.Tuning.Window.fit(&p.Plan.Metric)
			p.Tuning = tuning{}
			h.chooseNodes(p)
		}
	}
}

func (p *plan) setSteps(steps float64) {
	p.Path.Steps = min(max(steps, 1), maxSteps)
	p.Period = int(math.Ceil(stepsPerPeriod / p.Path.Steps))
}

// makeFirstPlan leaves the plan plain if the posterior cannot be evaluated here.
func (h *hamiltonian) makeFirstPlan(p *progress) {
	const nodes = 12
	at := &p.Point
	h.target.Enter(at.X, at.Gradient, nodes)
	h.target.Scatter(nodes)
	at.LogDensity = h.target.Evaluate(at.X, at.Gradient, false)
	if !at.finite() {
		return
	}
	p.Plan = plan{Metric: h.climb(at), Path: path{Angle: firstAngle}}
	p.Plan.setSteps(2)
	h.chooseNodes(p)
}

// chooseNodes takes the fewest nodes at which the offsets barely sway the gradient.
func (h *hamiltonian) chooseNodes(p *progress) {
	const pairs = 3
	at := &p.Point
	for _, p.Plan.Nodes = range nodeChoices {
		noise := 0.0
		for trial := 0; trial < pairs && noise <= gradientNoise; trial++ {
			for _, slope := range [][]float64{h.z, h.slope} {
				h.target.Scatter(p.Plan.Nodes)
				at.LogDensity = h.target.Evaluate(at.X, at.Gradient, true)
				p.Plan.Metric.standardiseGradient(slope, at.Gradient)
			}
			vec.AddScaled(h.z, -1, h.slope)
			noise += vec.Dot(h.z, h.z) / (2 * pairs)
		}
		if noise <= gradientNoise {
			break
		}
	}
	if p.Entered = at.finite(); p.Entered {
		h.target.Accept()
	}
}
