package sampler

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// These were chosen on the benchmark problems, where speed is flat near each.
const (
	targetSmoothness = 0.78
	maxSteps         = 64
	// A little over a quarter turn makes draws slightly antithetic. Further round,
	// the tails would pay for what the means gain.
	firstAngle, longestAngle = 2.0, 2.9
	// gradientNoise is the variance that the offsets may give the gradient, in standard coordinates.
	gradientNoise = 0.04
	// The Quick moves cost about three steps, and run once in this many.
	stepsPerPeriod = 20
)

var nodeChoices = [...]int{4, 5, 6, 7, 8, 10, 12, 16, 24, 32, 48}

// windowEnds are the shares of warm-up after which the metric is fitted afresh.
var windowEnds = [...]float64{0.12, 0.35, 0.8}

// tuning is what warm-up has gathered so far.
type tuning struct {
	Window []point
	// Tuned counts the trajectories since the metric last changed.
	Tuned float64
}

// tune follows each sweep of warm-up once there is a first plan.
func (h *hamiltonian) tune(p *progress, warmup int, smoothness float64) {
	p.Tuning.Tuned++
	gain := 2 / (p.Tuning.Tuned + 8)
	p.Plan.setSteps(p.Plan.Path.Steps * math.Exp(gain*(targetSmoothness-smoothness)))
	// A long warm-up keeps no more draws than one of the default length.
	if p.Entered && p.Sweeps%((warmup+999)/1000) == 0 {
		p.Tuning.Window = append(p.Tuning.Window, p.Point.clone())
	}
	for _, share := range windowEnds {
		if p.Sweeps == int(share*float64(warmup)) && p.Entered && len(p.Tuning.Window) >= 20 {
			h.endWindow(p)
			// The last window's draws go on to serve the leaps.
			if share != windowEnds[len(windowEnds)-1] {
				p.Tuning.Window = nil
			}
		}
	}
	if p.Sweeps == warmup-1 {
		if p.Entered {
			h.considerLeaping(p)
		}
		p.Tuning = tuning{}
	}
}

func (h *hamiltonian) endWindow(p *progress) {
	window := p.Tuning.Window
	fitted := fitWindow(p.Plan.Metric, window)
	p.Plan.Metric = fitted.metric
	// A tenth of the excess may be chance.
	excess := max(fitted.excess/1.1, 1)
	p.Plan.Path.Angle = min(firstAngle*excess*excess, longestAngle)
	var some []point
	for i := len(window) - 1; i >= 0; i -= max(len(window)/12, 10) {
		some = append(some, window[i])
	}
	h.chooseNodes(p, some)
	p.Tuning.Tuned = 0
}

func (p *plan) setSteps(steps float64) {
	p.Path.Steps = min(max(steps, 1), maxSteps)
	p.Period = int(math.Ceil(stepsPerPeriod / p.Path.Steps))
}

// chooseNodes takes the fewest nodes at which the offsets barely sway the
// gradient, on average over some points of the posterior.
func (h *hamiltonian) chooseNodes(p *progress, points []point) {
	at := &p.Point
	for _, p.Plan.Nodes = range nodeChoices {
		noise := 0.0
		for i := 0; i < len(points) && noise <= gradientNoise; i++ {
			for _, slope := range [][]float64{h.at.z, h.at.slope} {
				h.target.Scatter(p.Plan.Nodes)
				h.proposal.set(&points[i])
				h.target.Evaluate(h.proposal.X, h.proposal.Gradient, false)
				p.Plan.Metric.standardise(nil, slope, &h.proposal, h.work)
			}
			vec.AddScaled(h.at.z, -1, h.at.slope)
			// One far point among many must not set the price of all.
			noise += min(vec.Dot(h.at.z, h.at.z)/2, 6*gradientNoise) / float64(len(points))
		}
		if noise <= gradientNoise {
			break
		}
	}
	at.LogDensity = h.target.Evaluate(at.X, at.Gradient, true)
	if p.Entered = at.finite(); p.Entered {
		h.target.Accept()
		h.target.Complete()
	}
}
