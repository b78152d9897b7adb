// Package components is the panel frontier that tells firm effects from permanent and
// transient inefficiency, fitted by maximum likelihood or by sampling:
//
//	y = x'beta + a + c eta'eps + v - s (u + w)      v ~ N(0, sigma_v^2)
//	q = pi'z + eps                                  eps ~ N(0, Omega)
//
// A firm has one effect a, which is normal, fixed or absent, and one permanent u. Each row
// has its own w. Both are half-normal or exponential, and the log of each squared scale is
// linear in its terms, as is that of sigma_v^2. c is sigma_v over its value when its terms are 0.
//
// A firm's rows share only its level k = s a - u, so its likelihood is one integral.
// docs/components.md describes the model and its results.
package components

import (
	"cmp"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// A Spec is the model, whichever way it is fitted. Its zero value has all four components.
// The determinants are the Sample's Permanent and Transient, which default to a constant.
type Spec struct {
	// FirmEffects is random by default. Fixed effects leave no permanent inefficiency.
	FirmEffects models.FirmEffects
	// NoPermanent and NoTransient leave a part of inefficiency out.
	NoPermanent, NoTransient bool
	// Distribution is "half-normal" or "exponential".
	Distribution string
}

// A part is one of the four components, in the order of their parameters.
type part int

const (
	permanent part = iota
	transient
	effect
	noise
	partCount
)

// partKeys name the parts in tables and tests, and blockNames their log variances.
var (
	partKeys   = [partCount]string{"permanent", "transient", "firm_effects", "noise"}
	blockNames = [partCount]string{"ln_sigma_permanent2", "ln_sigma_transient2", "ln_sigma_firm2", "ln_sigma_v2"}
)

// A model is a checked Spec with its Sample. It is the models.Model of both twins.
type model struct {
	spec Spec
	law  law
	// sample is the caller's, with the constants filled in, and less what fixed effects absorb.
	sample *models.Sample
}

func newModel(sample *models.Sample, spec Spec) (*model, error) {
	if err := cmp.Or(
		maximise.Choose("firm_effects", &spec.FirmEffects, models.RandomEffects, models.FixedEffects, models.NoEffects),
		maximise.Choose("distribution", &spec.Distribution, string(halfNormal), string(exponential)),
		sample.Validate(),
	); err != nil {
		return nil, err
	}
	own := *sample
	m := &model{spec: spec, law: law(spec.Distribution), sample: &own}
	if err := m.checkParts(); err != nil {
		return nil, err
	}
	m.completeEquations()
	err := constantWithinFirms(m.sample)
	switch {
	case err != nil:
	case m.isFixed():
		m.sample, err = checks.Absorb(m.sample)
	default:
		_, err = checks.Identify(m.sample)
	}
	return m, err
}

func (m *model) isFixed() bool { return m.spec.FirmEffects == models.FixedEffects }

func (m *model) checkParts() error {
	s, spec := m.sample, m.spec
	switch {
	case s.Rows() == 0 || len(s.Frontier) == 0:
		return problem.InKey("frontier", "needs an outcome and at least one term")
	case !s.IsPanel():
		return problem.InKey("kind", "the components need firms with more than one row, but each firm has one row (%s); ml-pooled needs no panel", problem.NoPanel(s.HasID))
	case s.Firms() < 2:
		return problem.InKey("kind", "the components need several firms, and the data have one; use ml-pooled")
	case m.isFixed() && len(s.Permanent) > 0 && !spec.NoPermanent:
		return problem.InKey("permanent", `a fixed effect cannot be told from permanent inefficiency; remove this key, or set firm_effects = "random"`)
	case spec.NoTransient && (spec.NoPermanent || m.isFixed()):
		return problem.InKey("transient", `with no permanent inefficiency either, the model has none; remove this key`)
	case spec.NoPermanent && spec.FirmEffects == models.NoEffects:
		return problem.InKey("permanent", `with no firm effects either, a firm's rows share nothing; remove this key, or use ml-pooled`)
	}
	return nil
}

func (m *model) completeEquations() {
	s, constant := m.sample, models.Design{models.Constant(m.sample.Rows())}
	complete := func(design models.Design, isAbsent bool) models.Design {
		switch {
		case isAbsent:
			return nil
		case len(design) == 0:
			return constant
		}
		return design
	}
	s.Permanent, s.Transient = complete(s.Permanent, m.spec.NoPermanent || m.isFixed()), complete(s.Transient, m.spec.NoTransient)
	s.Noise, s.Inefficiency, s.InefficiencyMean = complete(s.Noise, false), nil, nil
	if len(s.Endogenous) == 0 {
		s.Exogenous = nil
	}
}

func constantWithinFirms(s *models.Sample) error {
	for _, term := range s.Permanent {
		if row := terms.FirstChange(s, term); row >= 0 {
			return problem.InKey("permanent", "%s changes within firm %s (in %s), but a firm has one permanent inefficiency; "+
				"use mean(%[1]s), or move the term to transient", term.Name, s.FirmIDs[s.Firm[row]], s.RowName(row))
		}
	}
	return nil
}

// designs returns the terms of each part's log variance in a sample. An absent part has none.
func (m *model) designs(s *models.Sample) (designs [partCount]models.Design) {
	designs[permanent], designs[transient], designs[noise] = s.Permanent, s.Transient, s.Noise
	if m.spec.FirmEffects == models.RandomEffects {
		designs[effect] = models.Design{models.Constant(s.Rows())}
	}
	return designs
}

// Sample returns the data, with every equation that the model has filled in.
func (m *model) Sample() *models.Sample { return m.sample }

// FirmEffects implements models.Heterogeneous.
func (m *model) FirmEffects() models.FirmEffects { return m.spec.FirmEffects }

// Layout describes the parameters.
func (m *model) Layout() models.Layout {
	s := m.sample
	scale := func(p part, design models.Design) models.Block {
		block := blocks.Coefficients(blockNames[p], "moves the log of the "+partKeys[p]+" part's squared scale", models.Inefficiency, design, string(m.law))
		block.Index = "log of the squared scale of " + partKeys[p] + " inefficiency"
		return block
	}
	var firm models.Block
	if m.spec.FirmEffects == models.RandomEffects {
		firm = models.Block{Name: blockNames[effect], Meaning: "is the log of their variance", Role: models.Heterogeneity, Elements: []models.Element{{Label: models.Const}}}
	}
	return blocks.Layout(blocks.Frontier(s), scale(permanent, s.Permanent), scale(transient, s.Transient), firm,
		blocks.LogNoiseVariance(s), blocks.Eta(s), blocks.ReducedForms(s), blocks.Covariance(s.Endogenous.Names()))
}

// places says where the blocks begin among the parameters of the Layout.
type places struct {
	variances         [partCount + 1]int
	eta, pi, cov, end int
}

func (m *model) places() (at places) {
	s := m.sample
	sizes := [partCount]int{permanent: len(s.Permanent), transient: len(s.Transient), noise: len(s.Noise)}
	if m.spec.FirmEffects == models.RandomEffects {
		sizes[effect] = 1
	}
	at.variances[0] = len(s.Frontier)
	for p, size := range sizes {
		at.variances[p+1] = at.variances[p] + size
	}
	count := len(s.Endogenous)
	at.eta = at.variances[partCount]
	at.pi = at.eta + count
	at.cov = at.pi + count*len(s.Exogenous)
	at.end = at.cov + count*(count+1)/2
	return at
}

// of returns the coefficients of a part's log variance.
func (at places) of(p part, parameters []float64) []float64 {
	return parameters[at.variances[p]:at.variances[p+1]]
}

// has reports whether a part is in the model, and not held at zero.
func (at places) has(p part, parameters []float64) bool {
	own := at.of(p, parameters)
	return len(own) > 0 && (own[0] > models.LogOfZero || slices.ContainsFunc(own[1:], func(slope float64) bool { return slope != 0 }))
}

// Components lists the parts of inefficiency that the model has.
func (m *model) Components() (components []models.Component) {
	at := m.places()
	for p, unit := range []models.Unit{permanent: models.ByFirm, transient: models.ByRow} {
		if at.variances[p] == at.variances[p+1] {
			continue
		}
		components = append(components, models.Component{
			Name: partKeys[p], Unit: unit, Law: string(m.law), Equation: blockNames[p],
			Efficiency: func([]float64) func(float64) float64 {
				return func(index float64) float64 { return m.law.efficiency(math.Exp(index / 2)) }
			},
		})
	}
	return components
}
