package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// SensitiveFrom is the Sensitivity that Kallioinen and others (2023) call worth a look.
const SensitiveFrom = 0.05

// A Scaling says how the posterior moves when one of its factors is raised to a power.
type Scaling struct {
	// Factor is a prior's name in the config, or "likelihood".
	Factor string
	// Blind marks a uniform prior, which no power changes: only Refit can judge it.
	Blind bool
	// Responses has one element for each of Result.Estimates, mean efficiency among them.
	Responses []Response
}

// A Response is one parameter's, for each doubling of the power, at power 1.
type Response struct {
	Parameter string
	// Sensitivity is the change in the cumulative Jensen-Shannon distance.
	Sensitivity float64
	// Shift is the change in the posterior mean.
	Shift float64
}

// PowerScale returns a Scaling for each proper prior, and last the likelihood's.
// A parameter that is sensitive to a prior and to the likelihood shows a conflict
// between them; one sensitive to the prior alone is barely informed by the data.
func (f *Fit) PowerScale(ctx context.Context, threads int) ([]Scaling, error) {
	joint, draws, err := f.likelihoodDraws()
	if err != nil {
		return nil, err
	}
	logLikelihood, copies := slices.Clone(f.logLikelihoods), unitCopies(f.Sample, joint.Unit())
	if logLikelihood == nil {
		logLikelihood = make([]float64, len(draws))
		if err := inParallel(ctx, threads, len(draws), func(s int) { logLikelihood[s] = sumCopies(joint.LogDensities(draws[s]), copies) }); err != nil {
			return nil, err
		}
	}
	likelihood := f.respond(draws, []string{"likelihood"}, [][]float64{logLikelihood})

	if draws, err = f.Draws.Spaced(min(heldNumbers/4/len(draws[0]), 20000)); err != nil {
		return nil, err
	}
	var names []string
	var logPriors [][]float64
	for s, draw := range draws {
		for k, prior := range f.Model.LogPrior(draw) {
			if s == 0 {
				names, logPriors = append(names, prior.Name), append(logPriors, make([]float64, len(draws)))
			}
			logPriors[k][s] = prior.Value
		}
	}
	return append(f.respond(draws, names, logPriors), likelihood...), nil
}

// respond takes the limit of the paper's finite difference, which needs no
// importance weights: a mean's derivative in the power is its covariance with
// the factor's log density. It centres the log densities.
func (f *Fit) respond(draws [][]float64, names []string, logDensities [][]float64) []Scaling {
	scalings := make([]Scaling, len(names))
	for k, values := range logDensities {
		scalings[k] = Scaling{Factor: names[k], Blind: floats.Min(values) == floats.Max(values)}
		floats.AddConst(-values[0], values)
		floats.AddConst(-stat.Mean(values, nil), values)
	}
	sorted, scores, order := make([]float64, len(draws)), make([]float64, len(draws)), make([]int, len(draws))
	for j, estimate := range f.Result.Estimates {
		for s, draw := range draws {
			sorted[s] = draw[j]
		}
		floats.Argsort(sorted, order)
		for k, values := range logDensities {
			response := Response{Parameter: estimate.Parameter}
			if sorted[0] != sorted[len(sorted)-1] {
				for place, s := range order {
					scores[place] = values[s]
				}
				response.Sensitivity, response.Shift = distanceRate(sorted, scores), math.Ln2*stat.Covariance(sorted, scores, nil)
			}
			scalings[k].Responses = append(scalings[k].Responses, response)
		}
	}
	return scalings
}

// distanceRate is the derivative, in log2 of the power, of the scaled cumulative
// Jensen-Shannon distance. For a small change d in the cdf P, its square is the
// integral of d^2/(4 P ln 2) over twice that of P. As in the paper, it takes the
// greater of the figures from the cdf and from the survival function.
func distanceRate(sorted, centredScores []float64) float64 {
	n := float64(len(sorted))
	var change float64
	var divergence, bound [2]float64
	for i, score := range centredScores[:len(sorted)-1] {
		change += score / n
		width, cdf := sorted[i+1]-sorted[i], float64(i+1)/n
		for side, p := range [2]float64{cdf, 1 - cdf} {
			divergence[side] += width * change * change / p
			bound[side] += width * p
		}
	}
	return math.Sqrt(math.Ln2 / 8 * max(divergence[0]/bound[0], divergence[1]/bound[1]))
}
