package determinants

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
)

// Component describes the u of H(u) = z'gamma + e. spreads splits the sd of e into
// the part that Box-Cox truncates, and a part that only moves the location.
func Component(h transform.Transform, unit models.Unit, spreads func(parameters []float64) (within, between float64)) models.Component {
	law := h.String()
	if h.Kind == transform.Log {
		law = "lognormal"
	}
	return models.Component{Unit: unit, Law: law, Equation: blocks.Gamma(nil, h).Name, Efficiency: func(parameters []float64) func(float64) float64 {
		within, between := spreads(parameters)
		at := func(step, location float64) float64 {
			return overNormal(step, func(e float64) float64 { return math.Exp(-h.Quantile(e, location, within)) })
		}
		return func(location float64) float64 {
			if between > 0 {
				return overNormal(1, func(e float64) float64 { return at(0.5, location+between*e) })
			}
			return at(0.25, location)
		}
	}}
}

// overNormal returns the mean of f over a standard normal, by the trapezoid rule.
func overNormal(step float64, f func(e float64) float64) (sum float64) {
	for e := -5.5; e <= 5.5; e += step {
		sum += step * special.NormalPDF(e) * f(e)
	}
	return sum
}
