package full

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
)

// Layout describes the columns of a draw, in which held covariances keep their places.
func (m *model) Layout() models.Layout {
	return append(m.layout(), blocks.MeanEfficiency("mean_efficiency", "rows"))
}

func (m *model) Parameters() []models.Parameter { return m.region.Mark(m.Layout().Parameters()) }

// Layout describes the estimates, which leave out the held covariances.
func (m *mlModel) Layout() models.Layout { return m.layout() }

func (d *description) layout() models.Layout {
	errors := slices.Concat([]string{noiseError: "noise", uError: "u"}, d.sample.Endogenous.Names())
	cov := blocks.Covariance(nil)
	cor := models.Block{Name: "cor", Meaning: "is a correlation", Role: models.Errors, Support: models.Correlation, Derived: true}
	for a := range errors {
		for b := a; b < len(errors); b++ {
			element := models.Element{Label: errors[a] + ":" + errors[b], Row: a, Column: b, Held: d.structure.Uncorrelated(a, b)}
			if a == uError && b == uError && d.structure.UnitU {
				element.Held, element.Value = true, 1
			}
			correlation := element
			if a < firstReduced && b >= firstReduced {
				correlation.Tie = models.Tie{Variable: errors[b], To: []string{noiseError: "the noise", uError: "inefficiency"}[a]}
			}
			if a < b {
				cor.Elements = append(cor.Elements, correlation)
			}
			switch {
			case a == uError || b == uError:
				element.Quantity.Scale = blocks.Scale(d.transform)
			case b == noiseError:
				element.Quantity = blocks.NoiseSD(func(variance float64) float64 { return math.Sqrt(max(variance, 0)) })
			}
			cov.Elements = append(cov.Elements, element)
		}
	}
	if !d.keepsHeld {
		omitHeld(&cov)
		omitHeld(&cor)
	}
	if d.keepsHeld || !d.structure.Uncorrelated(noiseError, uError) {
		cov.Meaning += ", with u for the error of gamma's equation"
	}
	return blocks.Layout(blocks.Frontier(d.sample), blocks.Gamma(d.sample.Inefficiency, d.transform), blocks.ReducedForms(d.sample), cov, cor)
}

func omitHeld(block *models.Block) {
	block.Omitted = slices.DeleteFunc(slices.Clone(block.Elements), func(e models.Element) bool { return !e.Held })
	block.Elements = slices.DeleteFunc(block.Elements, func(e models.Element) bool { return e.Held })
}
