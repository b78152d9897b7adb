package determinants

import (
	"fmt"
	"math"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Review warns of each element of gamma that piles up against a bound. draws
// returns the draws of gamma's j'th element.
func (e *Equation) Review(draws func(j int) ([]float64, error)) ([]models.Warning, error) {
	p := e.priors.Gamma
	if !p.Bounded {
		return nil, nil
	}
	first, err := draws(0)
	if err != nil {
		return nil, err
	}
	var warnings []models.Warning
	name := e.Names[0]
	for j := 1; j < e.Size(); j++ {
		slope, err := draws(j)
		if err != nil {
			return nil, err
		}
		if p.Centre != nil {
			name = "the inefficiency equation at the means of its terms"
			n := min(len(first), len(slope))
			vec.AddScaled(first[:n], p.Centre[j], slope)
		}
		warnings = append(warnings, AgainstBounds(e.Names[j], "gamma", slope, p.Lower[j], p.Upper[j])...)
	}
	return append(againstBounds(name, "gamma", hardlyAny, first, p.Lower[0], p.Upper[0]), warnings...), nil
}

// AgainstBounds warns where a posterior is nearly as dense beside a prior's bound
// as in its own middle. It reorders draws.
func AgainstBounds(name, priorName string, draws []float64, lower, upper float64) []models.Warning {
	return againstBounds(name, priorName, heterogeneity, draws, lower, upper)
}

const (
	heterogeneity = "The likely cause is firm heterogeneity: differences that the frontier leaves out, and that count as inefficiency. " +
		`First add terms for them, or on a panel give firms their own effects with kind = "components"`
	hardlyAny = "The likely cause is that the data show hardly any inefficiency. First check the model's type"
)

func againstBounds(name, priorName, whenLow string, draws []float64, lower, upper float64) (warnings []models.Warning) {
	for _, side := range Piled(draws, lower, upper) {
		advice := heterogeneity
		if side.Name == "lower" {
			advice = whenLow
		}
		warnings = append(warnings, models.Warning{Code: "prior_bound", Message: fmt.Sprintf(
			"the posterior of %s piles up against its prior's %s bound, %.4g, so the bound shapes the result. "+
				"%s, and try another transform. Only then move priors.%s.%s outwards: that hides this warning, "+
				"and can move the level of efficiency far", name, side.Name, side.Bound, advice, priorName, side.Name)})
	}
	return warnings
}

// A Side is a prior's "lower" or "upper" bound.
type Side struct {
	Name  string
	Bound float64
}

// Piled returns the bounds at which the draws are nearly as dense as in their middle. It reorders them.
func Piled(draws []float64, lower, upper float64) (sides []Side) {
	const tail, piled = 0.05, 0.75
	if len(draws) < 100 || math.IsInf(lower, 0) && math.IsInf(upper, 0) {
		return nil
	}
	q := diagnostics.Quantiles(draws, tail, 0.25, 0.75, 1-tail)
	middle := 0.5 / (q[2] - q[1])
	if tail/(q[0]-lower) >= piled*middle {
		sides = append(sides, Side{"lower", lower})
	}
	if tail/(upper-q[3]) >= piled*middle {
		sides = append(sides, Side{"upper", upper})
	}
	return sides
}
