package compare

import (
	"github.com/bsfa-go/bsfa/models"
)

// A quantity is an estimate on a scale that other models may share.
type quantity struct {
	models.Quantity
	value, lower, upper float64
}

func (q quantity) sharesRow(other quantity) bool {
	return q.Name == other.Name && q.Scale == other.Scale
}

// quantities leaves out what is held, and the reduced forms, which each model's own table has.
func (e Entry) quantities() []quantity {
	var found []quantity
	for j, estimate := range e.Result.Estimates {
		block, element := e.Layout.At(j)
		if element.Held || block.Role == models.ReducedForm {
			continue
		}
		q := quantity{element.Quantity, estimate.Estimate, estimate.Lower, estimate.Upper}
		if q.Name == "" {
			q.Name, q.Role = estimate.Parameter, block.Role
		}
		if q.Convert != nil {
			// A monotone function keeps quantiles, but not means.
			if e.Bayesian {
				q.value = estimate.Median
			}
			a, b := q.Convert(q.lower), q.Convert(q.upper)
			q.value, q.lower, q.upper = q.Convert(q.value), min(a, b), max(a, b)
		}
		found = append(found, q)
	}
	for _, e := range e.Result.Implied {
		found = append(found, quantity{models.Quantity{Name: e.Parameter, Role: models.Frontier}, e.Estimate, e.Lower, e.Upper})
	}
	return found
}
