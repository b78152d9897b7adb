package sampler

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// These were chosen on the benchmark problems, where speed is flat near each.
const (
	targetAcceptance = 0.78
	// At two or three steps a little more work saves many draws. A single step is cheaper left as it is.
	shortAcceptance, shortFrom, shortTo = 0.85, 1.5, 3
	maxSteps                            = 64
	// A little over a quarter turn makes draws slightly antithetic. Further round,
	// the tails would pay for what the means gain.
	firstAngle, longestAngle = 2.0, 2.9
	// gradientNoise is the variance that the offsets may give the gradient, in standard coordinates.
	gradientNoise = 0.04
	// The Interleaved moves cost about three steps, and run once in this many. A posterior that
	// takes fewer than shortTo steps is near normal, and needs them half as often.
	stepsPerPeriod = 20
)

var nodeChoices = [...]int{4, 5, 6, 7, 8, 10, 12, 16, 24, 32, 48}

// These are the shares of warm-up after which the metric is fitted afresh. An
// unfamiliar posterior may be far from the normal at its mode, and has more fits to recover.
var (
	windowEnds     = []float64{0.12, 0.35, 0.8}
	unfamiliarEnds = []float64{0.03, 0.06, 0.12, 0.23, 0.45, 0.8}
)

// unfamiliar reports that the target is a Problem. The author of a Marginal has chosen its
// coordinates to be near normal, but a Problem may be anything, and gets more safeguards.
func (h *hamiltonian) unfamiliar() bool { return h.tree != nil }

// tuning is what warm-up has gathered so far.
type tuning struct {
	window []point
	// trajectories counts those on the true gradient since the metric last changed.
	trajectories float64
	// jumps adds up their chances.
	jumps float64
	// The guide has steered so many others, whose chances of acceptance add up to steeredAccepted.
	steered, steeredAccepted float64
}

// tuneSteps follows each of warm-up's trajectories on the true gradient.
func (p *progress) tuneSteps(acceptance float64) {
	p.tuning.trajectories++
	gain := 2 / (p.tuning.trajectories + 8)
	target := targetAcceptance
	if steps := p.plan.path.steps; steps > shortFrom && steps < shortTo {
		target = shortAcceptance
	}
	p.plan.setSteps(p.plan.path.steps * math.Exp(gain*(target-acceptance)))
}

// tune follows each sweep of warm-up once there is a first plan.
func (h *hamiltonian) tune(p *progress, warmup int) {
	// A long warm-up keeps no more draws than one of the default length.
	if p.entered && p.sweeps%((warmup+999)/1000) == 0 {
		p.tuning.window = append(p.tuning.window, p.point.clone())
	}
	ends := windowEnds
	if h.unfamiliar() || h.billiard != nil || h.tailSize() > 0 {
		ends = unfamiliarEnds
	}
	for _, share := range ends {
		if p.sweeps == int(share*float64(warmup)) && p.entered && len(p.tuning.window) >= 20 {
			h.endWindow(p)
			// What remains of warm-up must be enough to meet again any wall that matters.
			if h.billiard != nil && share > 0.1 && share < 0.5 {
				h.billiard.forget()
			}
			// The last window's draws go on to fit the independence proposals.
			if share != ends[len(ends)-1] {
				p.tuning.window = nil
			}
		}
	}
	if p.sweeps == warmup-1 {
		p.keepGuide(p.plan.guide != nil && p.tuning.steered >= leastTrials, settledPace)
		if p.entered {
			h.considerIndependence(p)
		}
		if p.tuning.jumps < leastJumpRate*float64(warmup) {
			p.plan.basins = nil
		}
		p.tuning = tuning{}
	}
}

func (h *hamiltonian) endWindow(p *progress) {
	window := p.tuning.window
	fitted := fitWindow(p.plan.metric, window, h.walled())
	p.plan.metric = fitted.metric
	// A tenth of the excess may be chance.
	excess := max(fitted.excess/1.1, 1)
	p.plan.path.angle = min(firstAngle*excess*excess, longestAngle)
	p.plan.path.toUTurn = h.unfamiliar() && !fitted.nearlyNormal()
	var some []point
	for i := len(window) - 1; i >= 0; i -= max(len(window)/12, 10) {
		some = append(some, window[i])
	}
	h.chooseNodes(p, some)
	p.tuning.trajectories = 0
	h.considerGuide(p, fitted)
}

func (p *plan) setSteps(steps float64) {
	p.path.steps = min(max(steps, 1), maxSteps)
	if p.guide != nil {
		return // its acceptance sets the period
	}
	p.period = int(math.Ceil(stepsPerPeriod / p.path.steps))
	if p.path.steps < shortTo {
		p.period *= 2
	}
}

// chooseNodes takes the fewest nodes at which the offsets barely sway the
// gradient, on average over some points of the posterior.
func (h *hamiltonian) chooseNodes(p *progress, points []point) {
	at := &p.point
	for _, p.plan.nodes = range nodeChoices {
		noise := 0.0
		for i := 0; i < len(points) && noise <= gradientNoise; i++ {
			for _, slope := range [][]float64{h.at.z, h.at.slope} {
				h.target.Scatter(p.plan.nodes)
				h.proposal.set(&points[i])
				h.target.Evaluate(h.proposal.x, h.proposal.gradient, false)
				p.plan.metric.standardise(nil, slope, &h.proposal, h.work)
			}
			vec.AddScaled(h.at.z, -1, h.at.slope)
			// One far point among many must not set the price of all.
			noise += min(vec.Dot(h.at.z, h.at.z)/2, 6*gradientNoise) / float64(len(points))
		}
		if noise <= gradientNoise {
			break
		}
	}
	at.logDensity = h.target.Evaluate(at.x, at.gradient, true)
	p.entered = at.finite()
	if p.entered {
		h.target.Accept()
		h.target.Complete()
	}
}
