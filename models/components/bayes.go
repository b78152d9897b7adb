package components

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
)

// Options are those of the Bayesian model. The zero value gives the defaults.
type Options struct {
	Spec
	Priors priors.Set
}

// chainLanes makes a batch as long as the processor's cache allows.
const chainLanes = 256

// New returns the Bayesian model.
func New(sample *models.Sample, options Options) (models.Bayesian, error) {
	return newBayesian(sample, options, 0)
}

// newBayesian lets warm-up choose the nodes, unless tests hold them at some number.
func newBayesian(sample *models.Sample, options Options, heldNodes int) (models.Bayesian, error) {
	if sample.Weights != nil {
		return nil, problem.InKey("weights", "components takes no weights; remove the key, or use ml-components")
	}
	m, err := newModel(sample, options.Spec)
	if err != nil {
		return nil, err
	}
	shared := sync.OnceValues(func() (*coordinates, []guess) {
		x := m.newCoordinates(chainLanes)
		return x, x.guesses(m.sample)
	})
	model, err := bayes.New(bayes.Problem{
		Model: m, Defaults: m.defaults(options.Priors), Inefficiency: m.drawInefficiency, Review: m.review,
		ScaledBy: map[string]string{"eta": blockNames[noise]},
		Target: func(inUse priors.Set) bayes.Target {
			x, guesses := shared()
			return m.newTarget(x, guesses, inUse, heldNodes)
		},
	}, options.Priors)
	if err != nil {
		return nil, err
	}
	return model, nil
}

func (m *model) drawInefficiency(rng *rand.Rand, parameters []float64, row int) (u, w float64) {
	draw := func(p part, design models.Design) float64 {
		if len(design) == 0 {
			return 0
		}
		index := 0.0
		for j, coefficient := range m.places().of(p, parameters) {
			index += coefficient * design[j].Values[row]
		}
		return math.Exp(index/2) * m.law.draw(rng)
	}
	return draw(permanent, m.sample.Permanent), draw(transient, m.sample.Transient)
}

// effectSD is the prior sd of ln sigma_firm^2, which is centred on half the variance of the firms'
// levels. No sample rules out a tiny variance, so the prior's lower tail is weight that the posterior
// keeps. With this sd the effects have 3% of the levels' variance or more, with probability 0.97.
const effectSD = 1.5

// defaults scale the noise by the changes within firms, and the effects by the firms' levels.
func (m *model) defaults(given priors.Set) priors.Set {
	s := m.sample
	within := terms.Within(terms.Keep(&models.Sample{}, s))
	set := bayes.Shared(s)
	if m.isFixed() {
		set = bayes.Shared(within)
	}
	rows, firms := float64(s.Rows()), float64(s.Firms())
	ofChanges := bayes.ResidualVariance(within, within.Outcome, within.Frontier) * rows / (rows - firms)
	set.LnSigmaV2 = bayes.LogVariance(s, s.Noise, math.Log(ofChanges/2))

	centre := 2 * math.Log(bayes.MedianInefficiency(given)/m.unitMedian())
	if len(s.Permanent) > 0 {
		set.LnSigmaPermanent2 = bayes.LogVariance(s, s.Permanent, centre)
	}
	if len(s.Transient) > 0 {
		set.LnSigmaTransient2 = bayes.LogVariance(s, s.Transient, centre)
	}
	if m.spec.FirmEffects == models.RandomEffects {
		residuals := s.Frontier.Times(regress.LeastSquares(s.Outcome.Values, s.Frontier.Columns(), nil).Coefficients)
		vec.AddScaled(residuals, -1, s.Outcome.Values)
		means := terms.FirmMeans(s, residuals)
		ofLevels := max(vec.Dot(means, means)/firms, ofChanges*firms/rows)
		set.LnSigmaFirm2 = &priors.Normal{Mean: []float64{math.Log(ofLevels / 2)}, Variance: []float64{effectSD * effectSD}}
	}
	return set
}

// unitMedian is the prior median of all inefficiency, were each part's log squared scale centred on 0.
func (m *model) unitMedian() float64 {
	const strata = 32
	// thin leaves equally likely values.
	thin := func(values []float64) (kept []float64) {
		slices.Sort(values)
		for j := range strata {
			kept = append(kept, values[(2*j+1)*len(values)/(2*strata)])
		}
		return kept
	}
	sums := []float64{0}
	for _, design := range []models.Design{m.sample.Permanent, m.sample.Transient} {
		if len(design) == 0 {
			continue
		}
		var own, both []float64
		for j := range strata * strata {
			own = append(own, math.Exp(bayes.LogScaleSD(len(design)-1)*setup.Score(j/strata, strata))*m.law.quantile((float64(j%strata)+0.5)/strata))
		}
		for _, value := range thin(own) {
			for _, sum := range sums {
				both = append(both, sum+value)
			}
		}
		sums = thin(both)
	}
	return (sums[strata/2-1] + sums[strata/2]) / 2
}
