package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/priors"
)

// Widening is how many times as wide Refit makes a prior and its bounds.
const Widening = 2

// A Refit is the model fitted again with one prior wider, or with another transform.
type Refit struct {
	// Prior is one of Refits, and With says it in words.
	Prior, With string
	// Converged is the refit's own verdict: without it the changes are rough.
	Converged bool
	// Changes has one element for each of Result.Estimates.
	Changes []Change
	// Before and After are the means of the rows' efficiency, and Correlation is
	// Spearman's between the firms' efficiencies in the two fits.
	Before, After, Correlation float64
}

// A Change is in one parameter's posterior. After is NaN where the refit has none on the same scale.
type Change struct {
	Parameter     string
	Before, After Interval
	// ShiftSDs is the change in the mean, in posterior sds of the first fit, and
	// ErrorSDs the Monte Carlo standard error of that.
	ShiftSDs, ErrorSDs float64
}

// Transform stands among Refits for the law of inefficiency, which is as much a prior as any.
const Transform = "transform"

// Refits lists what Refit can change: each proper prior, and the Transform.
func (f *Fit) Refits() []string {
	if f.Model == nil {
		return nil
	}
	// A prior that covers all that its parameter can be has nowhere to go.
	names := slices.DeleteFunc(f.Model.Priors().Proper(), func(name string) bool { return reflect.DeepEqual(f.widened(name), f.Model.Priors()) })
	if kind, _ := kinds.Find(f.Spec.Kind); kind.Schema().Takes(Transform) {
		names = append(names, Transform)
	}
	return names
}

func (f *Fit) widened(name string) priors.Set {
	if limited, ok := f.Model.(models.Widener); ok {
		return limited.Widened(name, Widening)
	}
	return f.Model.Priors().Widen(name, Widening)
}

// RefitWith says in words what one of Refits changes.
func (f *Fit) RefitWith(name string) string {
	if name == Transform {
		return "the " + f.otherTransform().String() + " transform"
	}
	return "a wider prior " + name
}

// otherTransform has its mode at zero inefficiency if the model's own has not, and the reverse.
func (f *Fit) otherTransform() transform.Kind {
	if own, _ := transform.Parse(f.Spec.Transform, f.Spec.Power); own.HasLambda() {
		return transform.HalfNormal
	}
	return transform.Log
}

// Refit runs new chains with one of Refits changed. Unlike PowerScale it
// sees uniform priors and bounds. It costs as much as a run of those settings,
// whose Draws default to 2,000 a chain.
func (f *Fit) Refit(ctx context.Context, name string, settings posterior.Settings) (*Refit, error) {
	kind, found := kinds.Find(f.Spec.Kind)
	if !found || kind.Bayesian == nil || f.Model == nil {
		return nil, ErrNotBayesian
	}
	if !slices.Contains(f.Refits(), name) {
		return nil, fmt.Errorf("the model has no proper prior %s to widen", name)
	}
	spec := f.Spec
	spec.Priors = f.widened(name)
	if p := &spec.Priors; name == Transform {
		// The priors that are on the old transform's scale take their defaults.
		spec.Transform, spec.Power = f.otherTransform().String(), 0
		p.Gamma, p.Lambda, p.LambdaPrecision, p.Rate, p.Cov = nil, nil, nil, nil, nil
	}
	model, err := kind.Bayesian(spec, f.Sample)
	if err != nil {
		return nil, err
	}
	// Mean efficiencies come from running sums, so hardly any latent draw is kept.
	settings.Draws = cmp.Or(settings.Draws, 2000)
	settings.Name, settings.LatentThin = f.Spec.Name+" with a wider "+name, settings.Draws
	fit, err := posterior.Sample(ctx, model, settings)
	if err != nil {
		return nil, err
	}
	refit := &Refit{Prior: name, With: f.RefitWith(name), Converged: fit.Result.Converged}
	return refit, refit.compare(f, &Fit{Sample: f.Sample, Layout: model.(models.Description).Layout(), Result: fit.Result})
}

func sameScale(a models.Layout, i int, b models.Layout, j int) bool {
	_, first := a.At(i)
	_, second := b.At(j)
	return first.Quantity.Scale == second.Quantity.Scale
}

func (r *Refit) compare(before, after *Fit) error {
	interval := func(e models.Estimate) Interval { return Interval{e.Estimate, e.SD, e.Lower, e.Upper} }
	for j, old := range before.Result.Estimates {
		change := Change{Parameter: old.Parameter, Before: interval(old), After: normalInterval(math.NaN(), math.NaN())}
		at := slices.Index(after.Layout.Names(), old.Parameter)
		if at >= 0 && sameScale(before.Layout, j, after.Layout, at) {
			now := after.Result.Estimates[at]
			change.After = interval(now)
			if old.SD > 0 {
				change.ShiftSDs, change.ErrorSDs = (now.Estimate-old.Estimate)/old.SD, math.Hypot(old.MCSE, now.MCSE)/old.SD
			}
		}
		r.Changes = append(r.Changes, change)
	}
	var means [2]float64
	var byFirm [2][]float64
	for k, fit := range []*Fit{before, after} {
		efficiency, err := fit.efficiency()
		if err != nil {
			return err
		}
		means[k], byFirm[k] = stat.Mean(efficiency, fit.Sample.Weights), groupMeans(efficiency, fit.Sample.Weights, fit.Sample.Firm, fit.Sample.Firms())
	}
	r.Before, r.After, r.Correlation = means[0], means[1], rank.Spearman(byFirm[0], byFirm[1])
	return nil
}
