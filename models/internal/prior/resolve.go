// Package prior turns a priors.Set into the priors of one model: defaults
// written out, and every list at full length.
package prior

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
	"github.com/bsfa-go/bsfa/priors"
)

// A Model is what the priors need to know about the model that they are for.
type Model struct {
	Sample    *models.Sample
	Transform transform.Transform
	// Z has the columns of Sample.Inefficiency with one element for each u:
	// over firms in the panel models, and over rows under Full.
	Z [][]float64
	// Transient adds delta. Full puts cov and pi in place of noise_precision and lambda.
	Transient, Full bool
	// Student adds noise_df.
	Student bool
}

// Resolved is a model's priors, ready for use by any number of goroutines.
type Resolved struct {
	// Set has each prior that the model uses, and no other. MedianEfficiency has
	// been worked into them, so resolving Set again changes nothing.
	Set priors.Set
	// Gamma covers every element. Where Set.Rate is given, the first is flat here.
	Beta, Gamma *priors.NormalDensity
	// Pi is nil when nothing is endogenous.
	Pi *priors.NormalDensity
	// Warnings names the priors that were given and that the model has no use for.
	Warnings []models.Warning

	// lambdaPrecision is Set's, or the one that Cov implies.
	lambdaPrecision *priors.Gamma
}

// Resolve checks a set against a model and fills in its defaults.
func Resolve(given priors.Set, m Model) (*Resolved, error) {
	if err := given.Check(); err != nil {
		return nil, err
	}
	r, level := &Resolved{}, newLevel(m.Transform, given.MedianEfficiency)
	if m.Transient {
		r.Set.Delta = cmp.Or(given.Delta, &priors.Gamma{Shape: 0.1, Rate: 0.1})
	}
	if m.Student {
		r.Set.NoiseDF = cmp.Or(given.NoiseDF, quadrature.DFPrior())
	}
	var err error
	if m.Full {
		err = r.resolveFull(given, m, level)
	} else {
		err = r.resolvePanel(given, m, level)
	}
	if err != nil {
		return nil, err
	}
	if err := r.resolveGamma(given, m, level); err != nil {
		return nil, err
	}
	r.warnOfUnused(given, m)
	return r, nil
}

// resolvePanel has the defaults of the paper's section 5.1.
func (r *Resolved) resolvePanel(given priors.Set, m Model, level level) (err error) {
	r.Set.NoisePrecision = cmp.Or(given.NoisePrecision, &priors.Gamma{Shape: 0.01, Rate: 0.01})
	if m.Transform.HasLambda() {
		r.Set.LambdaPrecision = given.LambdaPrecision
		if given.LambdaPrecision == nil {
			r.Set.Lambda = cmp.Or(given.Lambda, level.lambda())
		}
		r.lambdaPrecision = given.LambdaPrecision
	}
	r.Set.Beta, r.Beta, err = resolveNormal("beta", cmp.Or(given.Beta, &priors.Normal{Flat: true}), m.Sample.Frontier.Names())
	return err
}

// resolveNormal writes a prior out for the named terms.
func resolveNormal(name string, given *priors.Normal, terms []string) (*priors.Normal, *priors.NormalDensity, error) {
	full, err := given.Expand(terms)
	if err != nil {
		return nil, nil, inPrior(name, err)
	}
	density, err := priors.NewNormalDensity(full, len(terms))
	return full, density, inPrior(name, err)
}

// inPrior gives an error of package priors, or nil, the key that it is about.
func inPrior(name string, err error) error {
	if err == nil {
		return nil
	}
	return problem.InKey("priors."+name, "%v", err)
}

func (r *Resolved) warnOfUnused(given priors.Set, m Model) {
	used := maps.Collect(r.Set.All())
	for name := range given.All() {
		if used[name] == nil {
			r.Warnings = append(r.Warnings, models.Warning{Code: "unused_prior", Message: fmt.Sprintf(
				"the prior %s is not used: it applies to no parameter of this model, whose transform is %v", name, m.Transform)})
		}
	}
}

// LogRate returns the part of LogGamma that comes from Set.Rate, as a density
// of gamma's constant. It is zero without one.
func (r *Resolved) LogRate(gamma []float64) float64 {
	if r.Set.Rate == nil {
		return 0
	}
	constant := r.Gamma.First(gamma)
	return -r.Set.Rate.Shape*constant - r.Set.Rate.Rate*math.Exp(-constant)
}

// DrawGamma writes a draw of gamma to dst.
func (r *Resolved) DrawGamma(rng *rand.Rand, dst []float64) {
	if r.Set.Rate == nil {
		r.Gamma.Draw(rng, dst)
		return
	}
	constant := -variate.LogGamma(rng, r.Set.Rate.Shape, r.Set.Rate.Rate)
	r.Gamma.Draw(rng, dst)
	dst[0] = constant
	r.Gamma.Uncentre(dst)
}

// LogLambda returns the log prior density of lambda itself, up to a constant,
// under either family.
func (r *Resolved) LogLambda(lambda float64) float64 {
	uniform, gamma := r.Set.Lambda, r.Set.LambdaPrecision
	switch {
	case !(lambda > 0):
		return math.Inf(-1)
	case uniform != nil:
		return uniform.LogDensity(lambda)
	case gamma != nil:
		return -(2*gamma.Shape+1)*math.Log(lambda) - gamma.Rate/(lambda*lambda)
	}
	return 0
}

// DrawLambda draws lambda, which is 1 where the transform fixes it. Under Full
// it is the sd of u's error in an unrestricted cov.
func (r *Resolved) DrawLambda(rng *rand.Rand) float64 {
	switch uniform, gamma := r.Set.Lambda, r.lambdaPrecision; {
	case uniform != nil:
		return uniform.Draw(rng)
	case gamma != nil:
		return 1 / math.Sqrt(gamma.Draw(rng))
	}
	return 1
}
