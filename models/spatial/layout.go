package spatial

import (
	"slices"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
)

// Layout describes the estimates.
func (m *Model) Layout() models.Layout { return m.described.Layout() }

type outline struct {
	sample *models.Sample
	layout models.Layout
}

// Outline is what can be said of New's model without reading its neighbours. The lags of
// the regressors are in its Layout, with no values, and are not in its Sample.
func Outline(sample *models.Sample, options Options) (models.Description, error) {
	spec := frontier.Spec{Distribution: frontier.Distribution(options.Distribution), Scaling: true}
	plain, err := frontier.New(sample, spec)
	if err != nil {
		return nil, err
	}
	if !options.NoOutcomeLag {
		spec.Lag = &frontier.Lag{}
	}
	widened := withLags(plain.Sample(), options.LagRegressors, func([]float64) []float64 { return nil })
	return outline{plain.Sample(), spec.Layout(widened)}, nil
}

func (o outline) Sample() *models.Sample { return o.sample }
func (o outline) Layout() models.Layout  { return o.layout }

// withLags returns a copy of the sample with the lags of those terms. The lag of an
// endogenous term is built from an endogenous variable, so it is no instrument. It needs
// no reduced form of its own, since a firm's noise is tied to its own errors alone.
func withLags(original *models.Sample, names []string, lagOf func([]float64) []float64) *models.Sample {
	sample := *original
	sample.Frontier, sample.Exogenous = slices.Clone(sample.Frontier), slices.Clone(sample.Exogenous)
	for _, term := range original.Frontier {
		if !slices.Contains(names, term.Name) {
			continue
		}
		lag := models.Term{Name: lagName(term.Name), Values: lagOf(term.Values), Endogenous: term.Endogenous}
		sample.Frontier = append(sample.Frontier, lag)
		if slices.Contains(sample.Exogenous.Names(), term.Name) {
			own := slices.IndexFunc(sample.Exogenous, func(t models.Term) bool { return t.Excluded })
			if own < 0 {
				own = len(sample.Exogenous)
			}
			sample.Exogenous = slices.Insert(sample.Exogenous, own, lag)
		}
	}
	return &sample
}
