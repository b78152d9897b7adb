package report

import (
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// isHeld finds the covariances and correlations that a model fixes at 0 or 1. Any
// other parameter with no spread is a stuck chain's, and must stay in view.
func isHeld(e models.Estimate) bool {
	family := Family(e.Parameter)
	return (family == "cov" || family == "cor") && e.SD == 0 && (e.Estimate == 0 || e.Estimate == 1)
}

// Held lists the values that the model fixes, which Blocks leaves out. It is empty if there are none.
func (m Model) Held() string {
	var held []string
	for _, e := range m.Result.Estimates {
		// A correlation of 0 only repeats its covariance.
		if isHeld(e) && Family(e.Parameter) == "cov" {
			held = append(held, e.Parameter+" = "+fixed(e.Estimate, 0))
		}
	}
	if held == nil {
		return ""
	}
	return wording.List(held)
}
