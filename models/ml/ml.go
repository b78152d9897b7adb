// Package ml fits stochastic frontiers by maximum likelihood and GMM, with or
// without endogenous variables. docs/pooled.md describes the models, and docs/ml.md their results.
package ml

import (
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/classes"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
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
	// Classes, if above 1, is a number of latent classes, whose odds follow Sample.Membership.
	Classes int
	// Method is "joint" or "two-step".
	Method string

	// SE is "hessian", "robust", "cluster", "bootstrap" or "murphy-topel-hessian".
	SE string
	// Replicates counts the bootstrap's samples, and Seed and Name fix them.
	Replicates int
	Seed       int64
	Name       string
	// WeightType says what Sample.Weights are: "frequency" or "sampling".
	WeightType string

	// Restrictions are linear hypotheses to test, such as "beta[x1] + beta[x2] = 1".
	Restrictions []string
	// Start gives start values for any of the parameters, by name.
	Start         map[string]float64
	MaxIterations int
}

// Pooled returns the model of Karakaplan and Kutlu (2017), in which each row has
// its own inefficiency. With nothing endogenous it is the classic frontier.
func Pooled(sample *models.Sample, options Options) (models.Estimator, error) {
	return newEstimator(sample, options.spec(), options.Classes)
}

// Panel returns the model of Karakaplan (2022), in which a firm's rows share one
// draw of inefficiency. With nothing endogenous it is that of Pitt and Lee (1981).
func Panel(sample *models.Sample, options Options) (models.Estimator, error) {
	spec := options.spec()
	spec.Panel = true
	return newEstimator(sample, spec, options.Classes)
}

// GMM returns the estimator of Tran and Tsionas (2013): Pooled's two steps,
// whatever the Method, with errors clustered by firm.
func GMM(sample *models.Sample, options Options) (models.Estimator, error) {
	spec := options.spec()
	spec.Method = maximise.GMM
	return newEstimator(sample, spec, options.Classes)
}

// Diagnose gives the tests that need no fit, and that a Result therefore leaves
// out: the residuals' skewness and the instruments' strength. The sample must be
// one that Pooled, Panel or GMM accepts.
func Diagnose(sample *models.Sample) (models.Findings, error) { return checks.Sample(sample) }

func (o Options) spec() frontier.Spec {
	return frontier.Spec{
		Distribution: frontier.Distribution(o.Distribution), Scaling: o.Scaling, TimeDecay: o.TimeDecay, DecayFrom: o.DecayFrom,
		NoiseDistribution: o.NoiseDistribution, AnyLaw: true,
		FirmEffects: models.FirmEffects(o.FirmEffects),
		Options: maximise.Options{
			Method: maximise.Method(o.Method), SE: maximise.SE(o.SE), WeightType: maximise.WeightType(o.WeightType),
			Replicates: o.Replicates, Seed: o.Seed, Name: o.Name,
			Restrictions: o.Restrictions, Start: o.Start, MaxIterations: o.MaxIterations,
		},
	}
}

func newEstimator(sample *models.Sample, spec frontier.Spec, count int) (models.Estimator, error) {
	if count == 0 && len(sample.Membership) > 0 {
		return nil, problem.InKey("membership", "sets the odds of latent classes; say how many, as in classes = 2, or remove it")
	}
	if count != 0 && count != 1 {
		return classes.New(sample, spec, count)
	}
	model, err := frontier.New(sample, spec)
	if err != nil {
		return nil, err
	}
	return model, nil
}
