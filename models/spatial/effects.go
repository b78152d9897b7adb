package spatial

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
)

// multipliers turn a term's coefficient, and that of its spatial lag, into
// effects on the outcome that are averaged over rows.
type multipliers struct {
	// These are the means of the diagonals of S and S W, and of their row sums.
	directOwn, directLagged, totalOwn, totalLagged multiplier
}

// parameterIndex returns a parameter's place among the estimates, or -1.
func parameterIndex(result *models.Result, name string) int {
	return slices.IndexFunc(result.Estimates, func(e models.Estimate) bool { return e.Parameter == name })
}

func estimatesOf(result *models.Result) []float64 {
	values := make([]float64, len(result.Estimates))
	for i, e := range result.Estimates {
		values[i] = e.Estimate
	}
	return values
}

// marginalEffects gives the paper's equations 13 and 14, with S (beta + theta W)
// for S beta where the term has a spatial lag. The delta method needs only the
// multipliers' tangents.
func marginalEffects(result *models.Result, terms []string, by multipliers) models.Table {
	estimates := estimatesOf(result)
	rho := parameterIndex(result, rhoName)
	var labels []string
	var own, lagged []int
	for _, term := range terms {
		labels = append(labels, "direct["+term+"]", "indirect["+term+"]", "total["+term+"]")
		own = append(own, parameterIndex(result, "beta["+term+"]"))
		lagged = append(lagged, parameterIndex(result, "beta["+lagName(term)+"]"))
	}
	effects := func(at []float64) (values []float64) {
		times := func(coefficient int, m multiplier) float64 {
			if coefficient < 0 {
				return 0
			}
			if rho >= 0 {
				m.value += m.slope * (at[rho] - estimates[rho])
			}
			return at[coefficient] * m.value
		}
		for k := range terms {
			direct := times(own[k], by.directOwn) + times(lagged[k], by.directLagged)
			total := times(own[k], by.totalOwn) + times(lagged[k], by.totalLagged)
			values = append(values, direct, total-direct, total)
		}
		return values
	}
	values, sds := inference.Delta(effects, estimates, result.Covariance)
	return inference.Table("spatial_effects", "Marginal effects of the frontier's terms, averaged over rows", "effect", inference.Estimates(labels, values, sds))
}
