package sampler

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The proposal is a Student t with leapDF degrees of freedom, and leapScale times the fit's covariance.
const leapDF, leapScale = 8.0, 0.9

// A leaping plan proposes whole new points, with no regard for the current one.
// That needs no gradient and so few nodes. With few parameters, several such
// proposals cost less than one trajectory through a curved posterior.
type leaping struct {
	// Count is the number in a sweep, and zero for none.
	Count, Nodes int
	// Most come from the Close fit. The Wide one has no warps, and serves the
	// corners that those pinch.
	Close, Wide metric
}

// leapAll makes a sweep's proposals, and returns their mean chance of acceptance.
// current needs no gradient, and is left without one.
func (h *hamiltonian) leapAll(current *point, plan *leaping) (acceptance float64) {
	for range plan.Count {
		proposal := &plan.Close
		if h.rng.IntN(3) == 0 {
			proposal = &plan.Wide
		}
		acceptance += h.leap(current, proposal) / float64(plan.Count)
	}
	return acceptance
}

// leap is an independence Metropolis step from a Student t in the metric.
func (h *hamiltonian) leap(current *point, m *metric) (acceptance float64) {
	logWeight := func(logDensity float64) float64 {
		return logDensity + (leapDF+float64(len(h.at.z)))/2*math.Log(1+vec.Dot(h.at.z, h.at.z)/(leapDF*leapScale))
	}
	from := logWeight(m.standardise(h.at.z, nil, current, h.work))
	scale := math.Sqrt(leapScale / variate.Gamma(h.rng, leapDF/2, leapDF/2))
	for j := range h.at.z {
		h.at.z[j] = scale * h.rng.NormFloat64()
	}
	logJacobian := m.place(h.proposal.X, h.at.z, h.work)
	logDensity := h.target.Evaluate(h.proposal.X, nil, true)
	if math.IsNaN(logDensity - logDensity) {
		return 0
	}
	acceptance = math.Exp(min(logWeight(logDensity+logJacobian)-from, 0))
	if h.rng.Float64() < acceptance {
		copy(current.X, h.proposal.X)
		current.LogDensity = logDensity
		h.target.Accept()
	}
	return acceptance
}

// matchMoments returns the metric with the points' own mean and covariance.
func matchMoments(m metric, points []point) metric {
	zs, work := mat.NewDense(len(points), len(m.Mean), nil), newScratch(len(m.Mean))
	for i := range points {
		m.standardise(zs.RawRowView(i), nil, &points[i], work)
	}
	m.reshape(shrunkMoments(zs))
	return m
}

// considerLeaping ends warm-up. It tries some leaps, and takes them into the plan
// if they promise more effective draws for the work than trajectories do.
func (h *hamiltonian) considerLeaping(p *progress) {
	const trials = 150
	plan := &p.Plan
	nodes := max(nodeChoices[0], plan.Nodes/3)
	// Work counts nodes. Placing a frame costs about two, and a gradient half as much again.
	leapWork, stepWork := float64(nodes+2), 1.5*float64(plan.Nodes+2)
	trajectoryWork := stepWork * plan.Path.Steps
	if len(p.Tuning.Window) < 200 || trajectoryWork < 4*leapWork {
		return
	}
	unwarped := plan.Metric
	unwarped.Warps = nil
	trial := leaping{trials, nodes, matchMoments(plan.Metric, p.Tuning.Window), matchMoments(unwarped, p.Tuning.Window)}
	p.Point.LogDensity = h.target.Enter(p.Point.X, nil, nodes)
	acceptance := h.leapAll(&p.Point, &trial)
	h.target.Complete()
	p.Entered = false
	// A trajectory gives about half an effective draw. A leap gives less than its
	// acceptance, and the less the more it sticks, which a low acceptance foretells.
	if acceptance > 0.1 && acceptance*acceptance/leapWork > 0.5/trajectoryWork {
		trial.Count = int(math.Ceil(1.3 / acceptance))
		plan.Leaps = trial
		// The other moves keep half of the work, for what the fits miss.
		plan.Period = int(math.Ceil((trajectoryWork + 3*stepWork) / (leapWork * float64(trial.Count))))
	}
}
