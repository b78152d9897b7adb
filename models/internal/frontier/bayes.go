package frontier

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
	"github.com/bsfa-go/bsfa/priors"
)

// Posterior returns the model as the Bayesian driver takes it. Of the given priors it reads
// only the median efficiency. With a Lag, the caller puts its own Model in the problem.
func (m *Model) Posterior(given priors.Set) (bayes.Problem, error) {
	d, err := m.newData()
	if err != nil {
		return bayes.Problem{}, err
	}
	shared := sync.OnceValue(func() *sampled { return newSampled(d.withSparse()) })
	p := bayes.Problem{
		Model: m, Defaults: m.defaultPriors(bayes.MedianInefficiency(given)),
		Target: func(inUse priors.Set) bayes.Target { return shared().newTarget(inUse) },
		Inefficiency: func(rng *rand.Rand, parameters []float64, row int) (_, transient float64) {
			return 0, m.drawInefficiency(rng, d.inefficiency.of(parameters), d.mean.of(parameters), d.shape.of(parameters), row)
		},
		ScaledBy: map[string]string{"eta": "ln_sigma_v2"},
		Review:   func(draws func(int) ([]float64, error)) (models.Findings, error) { return m.review(d, draws) },
	}
	if m.spec.Scaling {
		p.ScaledBy["mu"] = "ln_sigma_u2"
	}
	if m.spec.isStudent() {
		p.Defaults.NoiseDF = quadrature.DFPrior()
	}
	return p, nil
}

func (m *Model) review(d *data, draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	found, err := m.posteriorEffects(d, draws)
	if err != nil {
		return found, err
	}
	var more models.Findings
	switch {
	case m.spec.isFixed():
		more, err = m.reviewRidge(draws)
	case m.spec.isStudent():
		more, err = m.reviewNoise(draws)
	}
	found.Add(more)
	return found, err
}

// drawInefficiency draws a row's u before its outcome is seen.
func (m *Model) drawInefficiency(rng *rand.Rand, logScale2, mu, shape []float64, row int) float64 {
	s, index, k := m.sample, 0.0, 0.0
	for j, term := range s.Inefficiency {
		index += logScale2[j] * term.Values[row]
	}
	for j, term := range s.InefficiencyMean {
		k += mu[j] * term.Values[row]
	}
	sigmaU := math.Exp(index / 2)
	switch {
	case m.spec.Distribution == Exponential:
		return sigmaU * rng.ExpFloat64()
	case !m.spec.Distribution.isClosed():
		return sigmaU * m.spec.Distribution.drawT(rng, shape)
	case !m.spec.Scaling:
		return variate.TruncatedNormal(rng, k, sigmaU, 0, math.Inf(1))
	case s.Inefficiency.HasConst() && k != 0:
		k *= math.Exp(-logScale2[0] / 2)
	}
	return sigmaU * variate.TruncatedNormal(rng, k, 1, 0, math.Inf(1))
}

const (
	// muSD is the prior sd of mu at the means of its terms, and for one sd of each, in prior medians of sigma_u.
	muSD = 3
	// decaySD is that of what time decay adds to ln sigma_u^2, at the root mean square of the periods that are left.
	decaySD = 2
)

// defaultPriors gives u that median, over the priors and the rows.
func (m *Model) defaultPriors(median float64) priors.Set {
	s, set := m.sample, bayes.Shared(m.sample)
	if m.spec.isFixed() {
		set = bayes.Shared(terms.Within(s))
	}
	determinants, slopes := s.Inefficiency, 0
	if m.spec.TimeDecay {
		determinants, slopes = determinants[:len(determinants)-1], decaySD*decaySD
		set.TimeDecay = bayes.Equation(s, s.Inefficiency[len(determinants):], 0, decaySD, 0)
	}
	logScale := math.Log(median) - m.logMedian(slopes+len(determinants)-1)
	set.LnSigmaU2 = bayes.LogVariance(s, determinants, 2*logScale)
	set.Shape = m.spec.Distribution.shapePrior()
	if m.spec.Distribution == TruncatedNormal {
		sd := muSD * math.Exp(logScale)
		set.Mu = bayes.Equation(s, s.InefficiencyMean, 0, sd, sd)
		set.Mu.Centred = set.Mu.Centred || m.spec.Scaling && set.LnSigmaU2.Centred
	}
	if lag := m.spec.Lag; lag != nil {
		set.Rho = &priors.Uniform{Lower: lag.Lower, Upper: lag.Upper}
	}
	return set
}

// logMedian is the median of ln u under the default priors, if sigma_u has the median 1.
func (m *Model) logMedian(slopes int) float64 {
	var logU []float64
	strata := func(count int) (middles []float64) {
		for i := range count {
			middles = append(middles, (float64(i)+0.5)/float64(count))
		}
		return middles
	}
	sd := bayes.LogScaleSD(slopes)
	if !m.spec.Distribution.isClosed() {
		return bayes.LogMedian(sd, m.spec.Distribution.priorLogT())
	}
	if m.spec.Distribution != TruncatedNormal {
		for _, p := range strata(100) {
			t := Conditional{SigmaU: 1, D: 1}.Quantile(p)
			if m.spec.Distribution == Exponential {
				t = -math.Log1p(-p)
			}
			logU = append(logU, math.Log(t))
		}
		return bayes.LogMedian(sd, logU)
	}
	// Some of sigma_u's spread moves mu with it, and the rest moves sigma_u alone.
	both := 0.1
	if m.spec.Scaling {
		both = max(both, math.Sqrt(sd*sd-bayes.LogScaleSD(0)*bayes.LogScaleSD(0)))
	}
	ps := strata(10)
	normals := slices.Clone(ps)
	for i, p := range ps {
		normals[i] = special.NormalQuantile(p)
	}
	for _, a := range normals {
		for _, b := range normals {
			u := Conditional{SigmaU: 1, M: b * muSD * math.Sqrt(float64(len(m.sample.InefficiencyMean))), D: math.Exp(a * math.Sqrt(sd*sd-both*both))}
			for _, p := range ps {
				logU = append(logU, math.Log(u.Quantile(p)))
			}
		}
	}
	return bayes.LogMedian(both, logU)
}
