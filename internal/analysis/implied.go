package analysis

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/prior"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// Implied is the distribution of efficiency before any outcome is seen, for a
// firm picked at random from the sample: the paper's Table 1 and Figure 1.
type Implied struct {
	// Part is "" in a model with one inefficiency, and otherwise "permanent",
	// "transient" or "overall".
	Part           string
	Quartiles      [3]float64
	Mean, Variance float64
	// These are mean densities in equal bins from 0 to 1, of efficiency and of u.
	// The second leaves out the mass above 1.
	Efficiency, Inefficiency []float64
}

// ImpliedEfficiency draws from a model's priors, with a stream that depends on
// the model's seed alone, so that models with the same priors get the same figures.
func ImpliedEfficiency(spec config.Model, model models.Bayesian, draws int) ([]Implied, error) {
	u, err := newInefficiency(model, spec.Transform, spec.Power)
	if err != nil {
		return nil, err
	}
	// The model's own DrawPrior goes through every firm for each draw, which is too slow here.
	resolved, err := prior.Resolve(model.Priors(), prior.Model{Sample: u.sample, Transform: u.transform, Z: u.z, Transient: u.delta >= 0, Full: u.variance >= 0})
	if err != nil {
		return nil, err
	}
	rng := rand.New(sampler.Stream{Seed: spec.Seed, Name: "prior"}.Source())
	drawSpreads := func() (within, between float64) { return resolved.DrawLambda(rng), 0 }
	if len(spec.Uncorrelated) > 0 && u.transform.HasLambda() || u.truncated != nil {
		// Only the model knows what its restrictions make of the prior on cov.
		pool := make([][2]float64, min(max(50_000_000/u.sample.Rows(), 2000), draws/4+1))
		for s := range pool {
			pool[s][0], pool[s][1] = u.spreads(model.DrawPrior(rng))
		}
		drawSpreads = func() (within, between float64) {
			drawn := pool[rng.IntN(len(pool))]
			return drawn[0], drawn[1]
		}
	}
	gamma, permanent, transient := make([]float64, len(u.z)), make([]float64, draws), make([]float64, draws)
	for s := range draws {
		resolved.DrawGamma(rng, gamma)
		unit, location := rng.IntN(len(u.z[0])), 0.0
		for j, column := range u.z {
			location += gamma[j] * column[unit]
		}
		// One score from each of equally likely strata lowers the Monte Carlo error.
		score := special.NormalQuantile((float64(s) + 0.5) / float64(draws))
		within, between := drawSpreads()
		if between > 0 {
			location += between * rng.NormFloat64()
		}
		permanent[s] = u.transform.Quantile(score, location, within)
		if u.delta >= 0 {
			transient[s] = rng.ExpFloat64() / resolved.Set.Delta.Draw(rng)
		}
	}
	if u.delta < 0 {
		return []Implied{describeImplied("", permanent)}, nil
	}
	found := []Implied{describeImplied("permanent", permanent), describeImplied("transient", transient)}
	for s := range draws {
		permanent[s] += transient[s]
	}
	return append(found, describeImplied("overall", permanent)), nil
}

func describeImplied(part string, inefficiency []float64) Implied {
	efficiency := make([]float64, len(inefficiency))
	for s, u := range inefficiency {
		efficiency[s] = math.Exp(-u)
	}
	implied := Implied{Part: part, Efficiency: unitHistogram(efficiency), Inefficiency: unitHistogram(inefficiency)}
	implied.Mean, implied.Variance = stat.MeanVariance(efficiency, nil)
	implied.Quartiles = [3]float64(diagnostics.Quantiles(efficiency, 0.25, 0.5, 0.75))
	return implied
}

// unitHistogram stands in for a smooth density because these priors often have
// a pole at an end, which a kernel would smear.
func unitHistogram(values []float64) []float64 {
	const bins = 100
	density := make([]float64, bins)
	for _, x := range values {
		if x <= 1 {
			density[min(int(x*bins), bins-1)] += bins / float64(len(values))
		}
	}
	return density
}
