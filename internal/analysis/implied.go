package analysis

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/input/config"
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
	predictor, ok := model.(models.PriorPredictor)
	if !ok {
		return nil, errors.New("the model cannot draw inefficiency from its priors")
	}
	u := predictor.PriorInefficiency(rand.New(sampler.Stream{Seed: spec.Seed, Name: "prior"}.Source()), draws)
	if u.Permanent == nil || u.Transient == nil {
		return []Implied{describeImplied("", append(u.Permanent, u.Transient...))}, nil
	}
	overall := floats.AddTo(make([]float64, draws), u.Permanent, u.Transient)
	return []Implied{describeImplied("permanent", u.Permanent), describeImplied("transient", u.Transient), describeImplied("overall", overall)}, nil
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
