package sampler

import "math"

// A guide is judged once it has steered leastTrials trajectories, and more strictly in a Problem that needs U-turns.
const (
	leastTrials                            = 20
	leastAcceptance, leastAcceptanceUTurns = 0.72, 0.82
)

// A guide knows only what warm-up saw, and a chain enters and leaves any other corner by the true gradient alone.
// So a pace gives the period so many sweeps for each unit of the guide's odds of acceptance, up to a limit.
type pace struct {
	perOdds float64
	longest int
}

// U-turns foretell such corners, and a chain stays in one for a time in proportion to the period.
const longestPeriodUTurns = 3

// Warm-up keeps more true trajectories, since it has to find the corners and to tune the steps.
var warmingPace, settledPace = pace{0.8, 10}, pace{2.7, 40}

// mayGuide rules out crowds, which have too many coordinates, and walls, which a guide does not know.
func (h *hamiltonian) mayGuide() bool { return h.tailSize() == 0 && h.billiard == nil }

// suitsGuide reports whether the posterior is near enough normal. A funnel or a large misfit foretells a neck or a shelf,
// where rare true trajectories would leave a chain stuck, or understate the Monte Carlo error.
func (f fit) suitsGuide() bool {
	return !f.metric.hasFunnel() && f.misfit < 0.5+0.035*float64(len(f.metric.mean))
}

// considerGuide follows a new metric. A cubic has about d^3/6 terms, and each draw gives d equations.
func (h *hamiltonian) considerGuide(p *progress, fitted fit) {
	p.plan.guide, p.tuning.steered, p.tuning.steeredAccepted = nil, 0, 0
	d := len(p.point.x)
	if len(p.tuning.window) >= max(200, d*d/4) && h.mayGuide() && p.plan.basins == nil && fitted.suitsGuide() {
		p.plan.guide = fitGuide(p.plan.metric, p.tuning.window)
	}
	p.keepGuide(p.plan.guide != nil, warmingPace)
}

// tuneGuide follows each of warm-up's guided trajectories.
func (p *progress) tuneGuide(acceptance float64) {
	t, least := &p.tuning, leastAcceptance
	if p.plan.path.toUTurn {
		least = leastAcceptanceUTurns
	}
	t.steered, t.steeredAccepted = t.steered+1, t.steeredAccepted+acceptance
	p.keepGuide(t.steered < leastTrials || t.steeredAccepted >= least*t.steered, warmingPace)
}

// keepGuide sets the period with the guide, or else drops it.
func (p *progress) keepGuide(keep bool, at pace) {
	if !keep {
		p.plan.guide = nil
		p.plan.setSteps(p.plan.path.steps)
		return
	}
	t, longest := &p.tuning, at.longest
	if p.plan.path.toUTurn {
		longest = longestPeriodUTurns
	}
	odds := (t.steeredAccepted + 1) / (t.steered - t.steeredAccepted + 1)
	p.plan.period = min(1+int(math.Ceil(at.perOdds*odds)), longest)
}
