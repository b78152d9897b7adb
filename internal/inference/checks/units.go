package checks

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/models"
)

// widestSpread is a residual sd that no log has: it is a factor of 12 either way.
const widestSpread = 2.5

// outcomeUnits warns of an outcome that is not in logs, of which exp(-u) is no ratio.
func outcomeUnits(sample *models.Sample, residuals []float64) []models.Warning {
	name := sample.Outcome.Name
	var sign string
	switch spread := quartileSpread(residuals); {
	case spread > widestSpread:
		if isLogged(name) {
			return []models.Warning{warn("outcome_units", "the residuals of %s have an sd of about %.3g, far too wide for a natural log, so the efficiencies, "+
				"exp(-u), mean nothing. Check that the outcome is not rescaled after its log is taken, and that the frontier has its main inputs", name, spread)}
		}
		sign = fmt.Sprintf("its residuals have an sd of about %.4g, which in logs would be a factor of over 10 either way", spread)
	case looksLikeLevels(sample.Outcome) && spreadGrowsWithLevel(sample.Outcome.Values, residuals):
		sign = "it is positive and skewed, and its residuals grow with its size"
	default:
		return nil
	}
	if inner, wrapped := strings.CutPrefix(name, "I("); wrapped && strings.HasSuffix(inner, ")") {
		name = strings.TrimSuffix(inner, ")")
	}
	return []models.Warning{warn("outcome_units", "%s does not look to be in logs: %s. Then exp(-u) is no efficiency, and the efficiencies reflect "+
		"only the units or the prior. Write log(%s) on the left of frontier, and take logs of the inputs too", sample.Outcome.Name, sign, name)}
}

func isLogged(name string) bool { return strings.Contains(name, "log(") }

// quartileSpread is the sd of a normal with the same quartiles, which outliers do not move.
func quartileSpread(values []float64) float64 {
	quartiles := diagnostics.Quantiles(slices.Clone(values), 0.25, 0.75)
	return (quartiles[1] - quartiles[0]) / 1.349
}

// looksLikeLevels finds levels in units too large for their spread to show them.
func looksLikeLevels(outcome models.Term) bool {
	if least := floats.Min(outcome.Values); isLogged(outcome.Name) || least < 0 || floats.Max(outcome.Values) < 10*least {
		return false
	}
	skewness, _ := weightedSkewness(outcome.Values, nil)
	return skewness > 0.75
}

func spreadGrowsWithLevel(outcome, residuals []float64) bool {
	fitted, sizes := floats.SubTo(make([]float64, len(outcome)), outcome, residuals), make([]float64, len(outcome))
	for row, e := range residuals {
		sizes[row] = math.Abs(e)
	}
	return stat.Correlation(fitted, sizes, nil) > max(0.25, 2.5/math.Sqrt(float64(len(outcome))))
}
