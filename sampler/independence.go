package sampler

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The proposal is a Student t with proposalDF degrees of freedom, and proposalScale times the fit's covariance.
const proposalDF, proposalScale = 8.0, 0.9

// An independence plan proposes whole new points, with no regard for the current one
// (Tierney 1994). That needs no gradient and so few nodes. With few parameters, several
// such proposals cost less than one trajectory through a curved posterior.
type independence struct {
	// count is the number in a sweep, and zero for none.
	count, nodes int
	// Most come from the close fit. The wide one has no warps, and serves the
	// corners that those pinch.
	close, wide metric
}

// proposeAll makes a sweep's proposals, and returns their acceptance rate.
// current needs no gradient, and is left without one.
func (h *hamiltonian) proposeAll(current *point, plan *independence) (acceptance float64) {
	for range plan.count {
		proposal := &plan.close
		if h.rng.IntN(3) == 0 {
			proposal = &plan.wide
		}
		acceptance += h.propose(current, proposal) / float64(plan.count)
	}
	return acceptance
}

// propose is an independence Metropolis step. It draws z from q, a Student t in the
// metric, and accepts it with the chance min(1, w(z)/w(current)), where w = posterior/q.
func (h *hamiltonian) propose(current *point, m *metric) (acceptance float64) {
	logWeight := func(logDensity float64) float64 {
		return logDensity + (proposalDF+float64(len(h.at.z)))/2*math.Log(1+vec.Dot(h.at.z, h.at.z)/(proposalDF*proposalScale))
	}
	from := logWeight(m.standardise(h.at.z, nil, current, h.work))
	scale := math.Sqrt(proposalScale / variate.Gamma(h.rng, proposalDF/2, proposalDF/2))
	for j := range h.at.z {
		h.at.z[j] = scale * h.rng.NormFloat64()
	}
	logJacobian := m.place(h.proposal.x, h.at.z, h.work)
	if b := h.billiard; b != nil && b.Broken(h.proposal.x[:len(b.Directions)]) >= 0 {
		return 0
	}
	logDensity := h.target.Evaluate(h.proposal.x, nil, true)
	if math.IsNaN(logDensity - logDensity) {
		return 0
	}
	acceptance = math.Exp(min(logWeight(logDensity+logJacobian)-from, 0))
	if h.rng.Float64() < acceptance && h.confirmed() {
		copy(current.x, h.proposal.x)
		current.logDensity = logDensity
		h.target.Accept()
	}
	return acceptance
}

// matchMoments returns the metric with the points' own mean and covariance.
func matchMoments(m metric, points []point) metric {
	zs, work := mat.NewDense(len(points), len(m.mean), nil), newScratch(len(m.mean))
	for i := range points {
		m.standardise(zs.RawRowView(i), nil, &points[i], work)
	}
	m.reshape(shrunkMoments(zs))
	return m
}

// considerIndependence ends warm-up. It tries some independence proposals, and takes them into the plan
// if they promise more effective draws for the work than trajectories do.
func (h *hamiltonian) considerIndependence(p *progress) {
	const trials = 150
	plan := &p.plan
	nodes := max(nodeChoices[0], plan.nodes/3)
	// Work counts nodes. Placing a frame costs about two, and a gradient half as much again.
	proposalWork, stepWork := float64(nodes+2), 1.5*float64(plan.nodes+2)
	trajectoryWork := stepWork * plan.path.steps
	if len(p.tuning.window) < 200 || h.tailSize() > 0 || trajectoryWork < 4*proposalWork {
		return
	}
	unwarped := plan.metric
	unwarped.warps = nil
	trial := independence{trials, nodes, matchMoments(plan.metric, p.tuning.window), matchMoments(unwarped, p.tuning.window)}
	p.point.logDensity = h.target.Enter(p.point.x, nil, nodes)
	acceptance := h.proposeAll(&p.point, &trial)
	h.target.Complete()
	p.entered = false
	// A trajectory gives about half an effective draw. A proposal gives less than its
	// acceptance, and the less the more it sticks, which a low acceptance foretells.
	if acceptance > 0.1 && acceptance*acceptance/proposalWork > 0.5/trajectoryWork {
		trial.count = int(math.Ceil(1.3 / acceptance))
		plan.independent = trial
		// The other moves keep half of the work, for what the fits miss.
		plan.period = int(math.Ceil((trajectoryWork + 3*stepWork) / (proposalWork * float64(trial.count))))
	}
}
