package report

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// ModelOf gathers what the tables say of a stored model.
func ModelOf(model *store.Model, described models.Description, fit *store.Fit) (Model, error) {
	shown := Model{
		Name: model.Spec.Name, Title: model.Spec.Kind, Bayesian: model.Chains != nil, Spec: model.Spec,
		Sample: described.Sample(), Layout: described.Layout(), Result: fit.Result,
		Labels: NewLabels(model.ColumnLabels, model.Naming.Labels), heading: model.Naming.Headings[model.Spec.Name],
	}
	isNamed := func(e models.Estimate, name string) bool { return e.Parameter == name }
	if len(fit.Estimates) > 0 && !slices.EqualFunc(fit.Estimates, shown.Layout.Names(), isNamed) {
		return Model{}, problem.At(model.Path(), "this bsfa gives the model other parameters than its results have; read them with version %s, "+
			"or fit it again with --fresh --model %s", model.Version, model.Spec.Name)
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
	return shown, nil
}
