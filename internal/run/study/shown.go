package study

import (
	"fmt"

	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// Shown gathers what the tables say of a model.
func Shown(model *store.Model, sample *models.Sample, fit *store.Fit) report.Model {
	shown := report.Model{
		Name: model.Spec.Name, Title: model.Spec.Kind, Bayesian: model.Chains != nil, Spec: model.Spec, Sample: sample, Result: fit.Result,
	}
	if kind, known := kinds.Find(model.Spec.Kind); known {
		shown.Title = kind.Title
	}
	if chains := model.Chains; chains != nil {
		shown.Detail = fmt.Sprintf("%s of %s, after a warm-up of %s",
			report.Plural(fit.Chains, "chain"), report.Plural(fit.Draws, "draw"), report.Thousands(chains.Warmup))
		if chains.Thin > 1 {
			shown.Detail += fmt.Sprintf(", thinned by %d", chains.Thin)
		}
	}
	return shown
}
