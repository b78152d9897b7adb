// Package kk has the Bayesian forms of Karakaplan and Kutlu's frontiers, with or without
// endogenous variables. They are the twins of ml.Pooled and ml.Panel, with the same
// likelihood and the same parameters. docs/pooled.md describes them.
package kk

import (
	"cmp"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/priors"
)

// Options are the config keys of the same names. A zero field takes its default.
type Options struct {
	// Distribution is "half-normal", "exponential", "truncated-normal", "gamma", "weibull", "lognormal" or "rayleigh".
	Distribution string
	// NoiseDistribution is "normal" or "student-t".
	NoiseDistribution string
	// Scaling makes a truncated normal's mean move in proportion to sigma_u. A panel's always does.
	Scaling bool
	// TimeDecay lets a panel's inefficiency change at one rate, as in Battese and Coelli (1992).
	TimeDecay bool
	// DecayFrom is "sample" or "firm": whose last period TimeDecay counts from.
	DecayFrom string
	// FirmEffects is "none" or, in a Panel, "fixed", as in Wang and Ho (2010).
	FirmEffects string
	// WeightType can only be "frequency": Sample.Weights count copies of each row, or in a panel of each firm.
	WeightType string

	Priors priors.Set
}

// Pooled returns the model of Karakaplan and Kutlu (2017), in which each row has its own
// inefficiency. With nothing endogenous it is the classic frontier.
func Pooled(sample *models.Sample, options Options) (models.Bayesian, error) {
	return newModel(sample, options, false)
}

// Panel returns the model of Karakaplan (2022), in which a firm's rows share one draw of
// inefficiency. With nothing endogenous it is that of Pitt and Lee (1981).
func Panel(sample *models.Sample, options Options) (models.Bayesian, error) {
	return newModel(sample, options, true)
}

func newModel(sample *models.Sample, o Options, isPanel bool) (models.Bayesian, error) {
	if o.WeightType != "" && o.WeightType != "frequency" {
		return nil, problem.InKey("weight_type", `a posterior can take weights only as counts of copies, "frequency", and not as %q; `+
			"for sampling weights, fit the model by maximum likelihood", o.WeightType)
	}
	if err := cmp.Or(sample.Validate(), o.Priors.Check()); err != nil {
		return nil, err
	}
	model, err := frontier.New(sample, frontier.Spec{
		Bayesian: true, Panel: isPanel, Distribution: frontier.Distribution(o.Distribution),
		NoiseDistribution: o.NoiseDistribution, AnyLaw: true,
		Scaling: o.Scaling, TimeDecay: o.TimeDecay, DecayFrom: o.DecayFrom, FirmEffects: models.FirmEffects(o.FirmEffects),
	})
	if err != nil {
		return nil, err
	}
	posterior, err := model.Posterior(o.Priors)
	if err != nil {
		return nil, err
	}
	bayesian, err := bayes.New(posterior, o.Priors)
	if err != nil {
		return nil, err
	}
	return bayesian, nil
}
