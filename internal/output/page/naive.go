package page

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// consequence says what ignoring endogeneity does to the frontier's slopes.
func (f *fit) consequence(sound []*fit) string {
	naive, source := f.naiveTwin(sound)
	var own models.Estimate
	gap, ignoring := -1.0, 0.0
	for j, aware := range f.Result.Estimates {
		block, element := f.Layout.At(j)
		at := slices.IndexFunc(naive, func(e models.Estimate) bool { return e.Parameter == aware.Parameter })
		if at < 0 || block.Role != models.Frontier || element.Label == models.Const {
			continue
		}
		if sds := math.Abs(aware.Estimate-naive[at].Estimate) / aware.SD; sds > gap {
			own, ignoring, gap = aware, naive[at].Estimate, sds
		}
	}
	if gap < 0 {
		return ""
	}
	return fmt.Sprintf(" Ignoring endogeneity%s moves %s most: from %s to %s, or %.1f %s.", source, own.Parameter,
		report.Digits(own.Estimate, 3), report.Digits(ignoring, 3), gap, choose(f.Bayesian, "posterior sds", "standard errors"))
}

// naiveTwin returns the estimates of a fit that differs only in ignoring
// endogeneity: the model's own, or else another model's, which source names.
func (f *fit) naiveTwin(sound []*fit) (estimates []models.Estimate, source string) {
	for _, table := range f.Result.Tables {
		if table.Name != "naive" || len(table.Columns) == 0 {
			continue
		}
		for i, label := range table.Labels {
			estimates = append(estimates, models.Estimate{Parameter: label, Estimate: table.Columns[0].Values[i]})
		}
		return estimates, ""
	}
	determinants := slices.DeleteFunc(slices.Clone(f.Sample.Inefficiency), f.isMundlak).Names()
	for _, other := range sound {
		a, b := f.Spec, other.Spec
		if !other.allowsEndogeneity() && a.Kind == b.Kind && a.Transform == b.Transform && a.Distribution == b.Distribution &&
			other.Sample.Cost == f.Sample.Cost && slices.Equal(other.Sample.Frontier.Names(), f.Sample.Frontier.Names()) &&
			slices.Equal(other.Sample.Inefficiency.Names(), determinants) && compare.SameRows(*other.Entry, *f.Entry) {
			return other.Result.Estimates, ", as " + quoted(other.Name) + " does,"
		}
	}
	return nil, ""
}
