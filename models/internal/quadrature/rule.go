// Package quadrature integrates inefficiency out of a group of rows that share it,
// for any law of t and any law of the noise z in package laws:
//
//	L = integral of p(t) prod_i f(z_i) dt        z_i = (e_i + sigma_u t)/sigma_v
//
// It is the trapezoid rule in x, where ln t = centre + scale sinh x. The nodes
// crowd at the centre, and spread out so fast that a few reach the end of any tail.
// Each group's step is halved until the rule agrees with those on every second and
// every third node. So the sum is a function of the parameters alone, and is
// right to about 1e-9 wherever a search or a sampler goes. One that does not settle is NaN.
package quadrature

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/laws"
)

// A Group is rows in which z = Residual + Slope t. Both are in units of the row's sigma_v.
type Group struct{ Residual, Slope []float64 }

// Nodes are values of a group's t, rising, with their probabilities given its rows.
type Nodes struct{ LogT, T, Weight []float64 }

// A Rule is the workspace of one goroutine. Its laws have had their parameters Set.
type Rule struct {
	Law   laws.Inefficiency
	Noise laws.Noise
	// Finer halves the step so many more times than the integral needs, for quantiles.
	Finer int

	frame
	// kept holds the Nodes that have been returned, and trial those of the last pass.
	kept    []float64
	trial   Nodes
	z       []float64
	scratch [3][]float64
	row     Row
	slopes  laws.Derivatives
}

const (
	// negligible is a node's share of the sum beyond which a tail may be cut.
	negligible = 1e-13
	// The error falls geometrically with the number of nodes. So these gaps, to the rules on
	// every second and third node, leave about their square and their cube. The first is
	// the smaller because it also bounds the mass of any lesser mode that the nodes straddle.
	halfGap, thirdGap = 2e-6, 1e-3
)

// Reset reclaims the memory of all the Nodes returned so far.
func (r *Rule) Reset() { r.kept = r.kept[:0] }

// Integrate returns ln L, which leaves out each row's ln(1/sigma_v).
func (r *Rule) Integrate(g Group) (logLikelihood float64, nodes Nodes) {
	logLikelihood = r.settle(g)
	size, used := len(r.trial.T), len(r.kept)
	r.kept = append(append(append(r.kept, r.trial.LogT...), r.trial.T...), r.trial.Weight...)
	kept := r.kept[used:]
	return logLikelihood, Nodes{kept[:size], kept[size : 2*size], kept[2*size:]}
}

// Draw returns t given the rows: one of the nodes, by its weight, once all are moved by a uniform
// share of the step. Its error is that of the sum, which is the same wherever they are moved to.
func (r *Rule) Draw(rng *rand.Rand, g Group) float64 {
	if math.IsNaN(r.settle(g)) {
		return math.NaN()
	}
	r.pass(g, rng.Float64()-0.5)
	left := rng.Float64()
	for k, weight := range r.trial.Weight {
		left -= weight
		if left < 0 {
			return r.trial.T[k]
		}
	}
	return r.trial.T[floats.MaxIdx(r.trial.Weight)]
}

// settle leaves in trial the nodes of a sum that passes its checks.
func (r *Rule) settle(g Group) float64 {
	for finer, isPlaced := r.Finer, r.place(g); isPlaced; {
		logLikelihood := r.pass(g, 0)
		weights := r.trial.Weight
		isLeft, isRight := weights[0] > 100*negligible, weights[len(weights)-1] > 100*negligible
		switch {
		case math.IsNaN(logLikelihood - logLikelihood):
			isPlaced = false
		case isLeft || isRight:
			isPlaced = r.widen(isLeft, isRight)
		case !r.trim().isSettled(r.table()):
			isPlaced = r.halve()
		case finer > 0 && r.halve():
			finer--
		default:
			return logLikelihood
		}
	}
	// One node carries the NaN into whatever is computed from them.
	nan := math.NaN()
	r.trial = Nodes{append(r.trial.LogT[:0], nan), append(r.trial.T[:0], nan), append(r.trial.Weight[:0], nan)}
	return nan
}

func resize(x *[]float64, length int) []float64 {
	*x = slices.Grow((*x)[:0], length)[:length]
	return *x
}

// logIntegrand writes to trial the t and the log of the integrand at each of its LogT.
func (r *Rule) logIntegrand(g Group) []float64 {
	h := r.trial.LogT
	t, logs, z := resize(&r.trial.T, len(h)), resize(&r.trial.Weight, len(h)), resize(&r.z, len(h))
	vec.Exp(t, h)
	r.Law.LogDensity(logs, h, t)
	for i, residual := range g.Residual {
		vec.Affine(z, g.Slope[i], t, residual)
		r.Noise.AddLogDensity(logs, z)
	}
	return logs
}

// pass sums over the frame's nodes, each moved by that share of the step.
func (r *Rule) pass(g Group, share float64) (logLikelihood float64) {
	table := r.table()
	sinh, cosh := table.between(r.first, r.last)
	if share != 0 {
		moved, turned := resize(&r.scratch[0], len(sinh)), resize(&r.scratch[1], len(sinh))
		along, across := math.Cosh(share*table.step), math.Sinh(share*table.step)
		for k := range sinh {
			moved[k], turned[k] = along*sinh[k]+across*cosh[k], along*cosh[k]+across*sinh[k]
		}
		sinh, cosh = moved, turned
	}
	vec.Affine(resize(&r.trial.LogT, len(sinh)), r.scale, sinh, r.centre)
	weights := r.logIntegrand(g)
	peak := math.Inf(-1)
	for _, value := range weights {
		if value > peak {
			peak = value
		}
	}
	vec.Affine(weights, 1, weights, -peak)
	// The floor keeps subnormal numbers, which are slow, out of the weights.
	vec.Raise(weights, table.floor)
	vec.Exp(weights, weights)
	vec.Mul(weights, weights, cosh)
	total := vec.Sum(weights)
	vec.Affine(weights, 1/total, weights, 0)
	return peak + math.Log(total*r.scale*table.step)
}

// trim drops all but one of the negligible nodes at each end, short of any other mode.
func (r *Rule) trim() Nodes {
	n := &r.trial
	from, to := 0, len(n.T)
	for from+2 < to && n.Weight[from+1] < negligible && n.LogT[from+1] < r.keepFrom {
		from++
	}
	for from+2 < to && n.Weight[to-2] < negligible && n.LogT[to-2] > r.keepTo {
		to--
	}
	r.first, r.last = r.first+from, r.first+to-1
	for _, column := range []*[]float64{&n.LogT, &n.T, &n.Weight} {
		*column = append((*column)[:0], (*column)[from:to]...)
	}
	return *n
}

// isSettled compares the sum with its parts. There are two rules on every second node, whose
// gap can vanish by chance, and three on every third, whose gaps cannot all do so.
func (n Nodes) isSettled(t *table) bool {
	cos, sin := vec.Dot(n.Weight, t.cosThird), vec.Dot(n.Weight, t.sinThird)
	return math.Abs(vec.Dot(n.Weight, t.alternating)) < halfGap && cos*cos+sin*sin < thirdGap*thirdGap
}
