package mcmc

import (
	"math"
	"os"
	"slices"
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
	firstAngle       = knob("ANGLE", 2)
	longestAngle     = knob("MAXA", 2.9)
	gradientNoise    = knob("NOISE", 0.04)
	stepsPerPeriod   = knob("PERIOD", 20)
)

const (
	maxSteps = 64
	// MaxNodes is the most that a Marginal is ever asked for.
	MaxNodes = 48
)

var nodeChoices = [...]int{4, 5, 6, 7, 8, 10, 12, 16, 24, 32, MaxNodes}

// windowEnds are the shares of warm-up after which the metric is fitted afresh.
var windowEnds = [...]float64{0.12, 0.35, 0.8}

// tuning is what warm-up has gathered so far.
type tuning struct {
	Window window
	// Points are a few of the window's draws.
	Points [][]float64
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
		if p.Sweeps%max(warmup/30, 1) == 0 {
			p.Tuning.Points = append(p.Tuning.Points, slices.Clone(p.Point.X))
		}
	}
	for _, share := range windowEnds {
		if p.Sweeps == int(share*float64(warmup)) && p.Entered && p.Tuning.Window.Count >= 20 {
			// A tenth of the excess may be chance.
			excess := max(p.Tuning.Window.fit(&p.Plan.Metric)/1.1, 1)
			p.Plan.Path.Angle = min(firstAngle*excess*excess, longestAngle)
			h.chooseNodes(p, p.Tuning.Points)
			p.Tuning = tuning{}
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
	h.chooseNodes(p, [][]float64{at.X, at.X, at.X})
}

// chooseNodes takes the fewest nodes at which the offsets barely sway the
// gradient, on average over some points of the posterior.
func (h *hamiltonian) chooseNodes(p *progress, points [][]float64) {
	at := &p.Point
	for _, p.Plan.Nodes = range nodeChoices {
		noise := 0.0
		for i := 0; i < len(points) && noise <= gradientNoise; i++ {
			for _, slope := range [][]float64{h.z, h.slope} {
				h.target.Scatter(p.Plan.Nodes)
				h.target.Evaluate(points[i], at.Gradient, false)
				p.Plan.Metric.standardiseGradient(slope, at.Gradient)
			}
			vec.AddScaled(h.z, -1, h.slope)
			noise += vec.Dot(h.z, h.z) / float64(2*len(points))
		}
		if noise <= gradientNoise {
			break
		}
	}
	at.LogDensity = h.target.Evaluate(at.X, at.Gradient, true)
	if p.Entered = at.finite(); p.Entered {
		h.target.Accept()
	}
}
