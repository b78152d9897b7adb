package sampler

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The proposal is a Student t with proposalDF degrees of freedom, and proposalScale times the fit's covariance.
const proposalDF, proposalScale = 8.0, 0.9

// An independence plan proposes whole new points, with almost no regard for the current one
// (Tierney 1994). That needs no gradient and so few nodes. With few parameters, several
// such proposals cost less than one trajectory through a curved posterior.
type independence struct {
	// count is the number in a sweep, and zero for none.
	count, nodes int
	// Most come from the close fit. The wide one has no warps, and serves the
	// corners that those pinch and the shelves that warm-up saw little of.
	close, wide metric
}

// proposeAll makes a sweep's proposals, and returns their acceptance rate. Each is an independence Metropolis
// step. It draws z from q, a Student t in one fit, and accepts it with the chance min(1, w(z)/w(current)),
// where w = posterior/q. current needs no gradient, and is left without one.
func (h *hamiltonian) proposeAll(current *point, plan *independence) (acceptance float64) {
	// These are ln w(current) under each fit, NaN until they are needed, and current's z there.
	unknown := [2]float64{math.NaN(), math.NaN()}
	logWeights, zs := unknown, [2][]float64{h.next.z, h.back.z}
	for range plan.count {
		which, m := 0, &plan.close
		if h.rng.IntN(3) == 0 {
			which, m = 1, &plan.wide
		}
		if math.IsNaN(logWeights[which]) {
			logWeights[which] = logWeightAt(zs[which], m.standardise(zs[which], nil, current, h.work))
		}
		logWeight := h.propose(m, zs[which])
		if !special.IsFinite(logWeight) {
			continue
		}
		chance := math.Exp(min(logWeight-logWeights[which], 0))
		acceptance += chance / float64(plan.count)
		if h.rng.Float64() < chance && h.confirmed() {
			copy(current.x, h.proposal.x)
			current.logDensity = h.proposal.logDensity
			h.target.Accept()
			logWeights = unknown
			logWeights[which] = logWeight
			copy(zs[which], h.at.z)
		}
	}
	return acceptance
}

// logWeightAt returns ln w at z, from the log density in z there.
func logWeightAt(z []float64, logDensity float64) float64 {
	return logDensity + (proposalDF+float64(len(z)))/2*math.Log(1+vec.Dot(z, z)/(proposalDF*proposalScale))
}

// propose draws h.proposal from the fit's Student t, and returns its ln w. The draw is turned to face away from
// the current z, which makes it a little antithetic. That doubles q for the move and for its reverse alike, and so cancels.
func (h *hamiltonian) propose(m *metric, current []float64) (logWeight float64) {
	scale := math.Sqrt(proposalScale / variate.Gamma(h.rng, proposalDF/2, proposalDF/2))
	for j := range h.at.z {
		h.at.z[j] = scale * h.rng.NormFloat64()
	}
	if vec.Dot(h.at.z, current) > 0 {
		vec.Affine(h.at.z, -1, h.at.z, 0)
	}
	logJacobian := m.place(h.proposal.x, h.at.z, h.work)
	if b := h.billiard; b != nil && b.Broken(h.proposal.x[:len(b.Directions)]) >= 0 {
		return math.Inf(-1)
	}
	h.proposal.logDensity = h.target.Evaluate(h.proposal.x, nil, true)
	return logWeightAt(h.at.z, h.proposal.logDensity+logJacobian)
}

// matchMoments returns the metric with the points' own mean and covariance. It widens each coordinate's variance by a multiple of its
// excess over the inverse covariance of the gradients, which is none where the posterior is normal. It adds no covariance, because
// a long tail is mostly where the data let go of a parameter, and so of its ties to the others.
func (h *hamiltonian) matchMoments(m metric, points []point, widening float64) metric {
	draws := newCloud(len(m.mean), len(points))
	draws.set(&m, points)
	mean, covariance := shrunkMoments(draws.zs)
	if _, hasWalls := h.target.(*confined); !hasWalls {
		_, ofSlopes := shrunkMoments(draws.slopes)
		excess := powers(ofSlopes)(-1)
		excess.Sub(covariance, excess)
		mean, covariance = draws.controlledMoments()
		d := len(mean)
		root, inverse := mat.NewDense(d, d, m.root), mat.NewDense(d, d, m.inverse)
		for j := range d {
			own := max(mat.Inner(root.RowView(j), excess, root.RowView(j)), 0)
			covariance.RankOne(covariance, widening*own, inverse.ColView(j), inverse.ColView(j))
		}
	}
	m.reshape(mean, powers(covariance))
	return m
}

// considerIndependence ends warm-up. It tries some independence proposals, and takes them into the plan
// if they promise more effective draws for the work than trajectories do.
func (h *hamiltonian) considerIndependence(p *progress) {
	const trials, mostProposals = 150, 7
	plan := &p.plan
	nodes := max(nodeChoices[0], plan.nodes/3)
	if h.unfamiliar() {
		nodes = plan.nodes // only Scatter changes a Problem's
	}
	// Work counts nodes. Placing a frame costs about two, and a gradient half as much again.
	proposalWork, stepWork := float64(nodes+2), 1.5*float64(plan.nodes+2)
	trajectoryWork := stepWork * plan.path.steps
	// Nothing beats a guided trajectory, or a short one where there is no funnel.
	isPlain := plan.guide != nil || plan.path.steps < shortTo && len(plan.metric.warps) == 0
	if isPlain || len(p.tuning.window) < 200 || h.tailSize() > 0 || trajectoryWork < 4*proposalWork {
		return
	}
	unwarped := plan.metric
	unwarped.warps = nil
	trial := independence{trials, nodes, h.matchMoments(plan.metric, p.tuning.window, 0), h.matchMoments(unwarped, p.tuning.window, 2)}
	p.point.logDensity = h.target.Enter(p.point.x, nil, nodes)
	acceptance := h.proposeAll(&p.point, &trial)
	h.target.Complete()
	p.entered = false
	// A trajectory gives about half an effective draw. A proposal gives less than its
	// acceptance, and the less the more it sticks, which a low acceptance foretells.
	if acceptance > 0.1 && acceptance*acceptance/proposalWork > 0.5/trajectoryWork {
		// More than mostProposals would lengthen a run as much as they add to its draws.
		trial.count = min(int(math.Ceil(1.8/acceptance)), mostProposals)
		plan.independent = trial
		// The other moves keep half of the work, for what the fits miss.
		plan.period = int(math.Ceil((trajectoryWork + 3*stepWork) / (proposalWork * float64(trial.count))))
	}
}
