package checks

import (
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

func TestAnUnsureLevelOfEfficiencyIsWarnedOfOnce(t *testing.T) {
	layout := models.Layout{{Elements: make([]models.Element, 1)}, {Role: models.Efficiency, Elements: make([]models.Element, 1)}}
	for _, c := range []struct {
		mean, sd float64
		earlier  string
		want     int
	}{{0.377, 0.129, "wrong_skew", 1}, {0.377, 0.129, "prior_bound", 0}, {0.75, 0.06, "", 0}} {
		result := &models.Result{Converged: true, Estimates: []models.Estimate{{Estimate: 1, SD: 1}, {Estimate: c.mean, SD: c.sd}}}
		result.Warnings = []models.Warning{{Code: c.earlier}}
		if got := LooseLevel(layout, result); len(got) != c.want {
			t.Errorf("%+v gives %v", c, got)
		}
	}
}
