package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
)

// AgreeWithin is the gap between the two methods, in posterior sds, up to which they agree.
const AgreeWithin = 0.5

// A TwinVerdict says whether a model's Bayesian and ML fits agree and, if not, why.
type TwinVerdict int

// The verdicts.
const (
	// Unsettled is for a fit that did not converge, at no boundary.
	Unsettled TwinVerdict = iota
	Agree
	// ByBoundary is for a likelihood that is highest at an edge.
	ByBoundary
	ByPrior
	BySkew
	// ByOtherMode is for chains that found a higher likelihood than the search did.
	ByOtherMode
	// Unexplained is for a gap whose cause would take the draws, which are not at hand.
	Unexplained
)

// An Agreement sets a model's posterior against its maximum likelihood estimate.
type Agreement struct {
	Verdict TwinVerdict
	// Boundary is the code of the warning that names it.
	Boundary string
	// Parameter has the largest Gap: its posterior mean less its ML estimate, in posterior sds.
	Parameter string
	Gap       float64
	// Prior is the one that opens most of that gap, and Pull the part that all the priors open,
	// in the same sds. It is infinite where a prior rules the ML estimate out.
	Prior string
	Pull  float64
	// Bounded says that Prior acts mostly by its bounds.
	Bounded bool
	// Skewness is that of the parameter's posterior.
	Skewness float64
	// Gain is how far the log likelihood of the best draw lies above the ML estimate's.
	Gain float64
}

// Against compares a Bayesian fit with the ML fit of the same model to the same rows.
func (f *Fit) Against(ml *Fit) (Agreement, error) {
	a := Agreement{Gap: math.NaN()}
	peak, widest := f.inOwnOrder(ml), -1
	for j, e := range f.Result.Estimates {
		if gap := (e.Estimate - peak[j]) / e.SD; e.SD > 0 && peak[j] != models.LogOfZero && !math.IsNaN(gap) && !(math.Abs(gap) <= math.Abs(a.Gap)) {
			a.Parameter, a.Gap, widest = e.Parameter, gap, j
		}
	}
	edge, wall := Boundary(ml.Result), warningOf(ml.Result, func(code string) bool { return code == binding })
	switch {
	case !f.Result.Converged:
	case edge != nil:
		a.Verdict, a.Boundary = ByBoundary, edge.Code
	case !ml.Result.Converged || widest < 0:
	case math.Abs(a.Gap) <= AgreeWithin:
		a.Verdict = Agree
	case wall != nil:
		a.Verdict, a.Boundary = ByBoundary, wall.Code
	case f.Draws == nil:
		a.Verdict = Unexplained
	default:
		return a, f.explain(&a, widest, peak)
	}
	return a, nil
}

// inOwnOrder returns the ML estimates as a draw. What they lack stays at its posterior mean.
func (f *Fit) inOwnOrder(ml *Fit) []float64 {
	values, names := f.estimates(), f.Layout.Names()
	for _, e := range ml.Result.Estimates {
		if j := slices.Index(names, e.Parameter); j >= 0 {
			values[j] = e.Estimate
		}
	}
	// The first figure of that block is the mean over rows, unless the model has only firms' efficiencies.
	own, ownErr := f.efficiency()
	other, otherErr := ml.efficiency()
	if block := f.Layout.Find(models.Efficiency); block >= 0 && ownErr == nil && otherErr == nil {
		values[f.Layout.Start(block)] += stat.Mean(other, f.Sample.Weights) - stat.Mean(own, f.Sample.Weights)
	}
	return values
}

// explain finds the cause of a gap. Were the likelihood normal, the posterior mean would lie
// V g from its peak, with V the posterior's covariance and g the log prior's gradient at the
// peak. What the priors leave of the gap is that between the posterior's mean and its mode.
func (f *Fit) explain(a *Agreement, widest int, peak []float64) error {
	const (
		mostDraws, triedDraws = 4000, 100
		// No draw passes the likelihood's true maximum, but by the error of a quadrature.
		leastGain = 0.5
	)
	draws, err := f.Draws.Spaced(mostDraws)
	if err != nil {
		return err
	}
	own, linear, sd := make([]float64, len(draws)), make([]float64, len(draws)), f.Result.Estimates[widest].SD
	for s, draw := range draws {
		own[s] = draw[widest]
	}
	a.Skewness = stat.Skew(own, nil)
	strongest, bounds := math.Inf(-1), f.boundPulls(draws, peak, a.Gap)
	for k, prior := range f.Model.LogPrior(peak) {
		pull := math.Copysign(math.Inf(1), a.Gap)
		if !math.IsInf(prior.Value, -1) {
			gradient := f.priorGradient(k, peak)
			for s, draw := range draws {
				linear[s] = floats.Dot(gradient, draw)
			}
			pull = stat.Covariance(own, linear, nil)/sd + bounds[k]
		}
		a.Pull += pull
		if pull/a.Gap > strongest {
			a.Prior, a.Bounded, strongest = prior.Name, math.IsInf(pull, 0) || bounds[k]/pull > 0.5, pull/a.Gap
		}
	}
	best := math.Inf(-1)
	for s := 0; s < len(draws); s += 1 + len(draws)/triedDraws {
		best = max(best, f.totalLogLikelihood(draws[s]))
	}
	switch a.Gain = best - f.totalLogLikelihood(peak); {
	case a.Gain > leastGain:
		a.Verdict = ByOtherMode
	case a.Pull/a.Gap >= 0.5:
		a.Verdict = ByPrior
	default:
		a.Verdict = BySkew
	}
	return nil
}

// boundPulls gives the part of a gap that each prior opens by cutting the posterior off near the peak.
// A cut moves a normal's mean by its variance times the density left at the cut. That density is
// the share of draws that a short step to the peak takes outside, and where the cut matters the
// variance is about twice what it leaves.
func (f *Fit) boundPulls(draws [][]float64, peak []float64, gap float64) []float64 {
	const step, variance = 0.1, 2
	towards := floats.SubTo(make([]float64, len(peak)), peak, f.estimates())
	moved, pulls := make([]float64, len(peak)), make([]float64, len(f.Model.LogPrior(peak)))
	for _, draw := range draws {
		for k, prior := range f.Model.LogPrior(floats.AddScaledTo(moved, draw, step/math.Abs(gap), towards)) {
			if math.IsInf(prior.Value, -1) {
				pulls[k] += math.Copysign(variance/step/float64(len(draws)), gap)
			}
		}
	}
	return pulls
}

// priorGradient is that of the kth of LogPrior, by a difference towards the posterior mean.
func (f *Fit) priorGradient(k int, at []float64) []float64 {
	gradient, moved, base := make([]float64, len(at)), slices.Clone(at), f.Model.LogPrior(at)[k].Value
	for j, e := range f.Result.Estimates {
		if !(e.SD > 0) {
			continue
		}
		step := math.Copysign(1e-5*e.SD, e.Estimate-at[j])
		moved[j] += step
		if slope := (f.Model.LogPrior(moved)[k].Value - base) / step; !math.IsNaN(slope - slope) {
			gradient[j] = slope
		}
		moved[j] = at[j]
	}
	return gradient
}

func (f *Fit) totalLogLikelihood(draw []float64) float64 {
	units, weights := f.Model.LogLikelihood(draw), f.Sample.Weights
	if weights == nil {
		return floats.Sum(units)
	}
	if len(units) < len(weights) {
		weights = groupMeans(weights, nil, f.Sample.Firm, f.Sample.Firms())
	}
	return floats.Dot(units, weights)
}
