package report

import (
	"fmt"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// ModelOf gathers what the tables say of a stored model.
func ModelOf(model *store.Model, sample *models.Sample, fit *store.Fit) Model {
	shown := Model{
		Name: model.Spec.Name, Title: model.Spec.Kind, Bayesian: model.Chains != nil, Spec: model.Spec, Sample: sample, Result: fit.Result,
	}
	if kind, known := kinds.Find(model.Spec.Kind); known {
		shown.Title = kind.Title
	}
	if chains := model.Chains; chains != nil {
		shown.Detail = fmt.Sprintf("%s of %s, after a warm-up of %s",
			wording.Plural(fit.Chains, "chain"), wording.Plural(fit.Draws, "draw"), wording.Thousands(chains.Warmup))
		if chains.Thin > 1 {
			shown.Detail += fmt.Sprintf(", thinned by %d", chains.Thin)
		}
	}
	return shown
}
