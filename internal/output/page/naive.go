package page

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// A consequence is what ignoring endogeneity does to a fit.
type consequence struct {
	// sds is the furthest move of a slope, in its own sds, and efficiency that of mean efficiency, or NaN.
	sds, efficiency float64
	sentence        string
}

// consequence is nil where there is no fit to set beside this one.
func (f *fit) consequence(converged []*fit) *consequence {
	naive, efficiency, source := f.naiveTwin(converged)
	var own models.Estimate
	gap, ignoring := -1.0, 0.0
	for j, aware := range f.Result.Estimates {
		at := slices.IndexFunc(naive, func(e models.Estimate) bool { return e.Parameter == aware.Parameter })
		if at < 0 || !f.isSlope(j) {
			continue
		}
		if sds := math.Abs(aware.Estimate-naive[at].Estimate) / aware.SD; sds > gap {
			own, ignoring, gap = aware, naive[at].Estimate, sds
		}
	}
	if gap < 0 {
		return nil
	}
	text := fmt.Sprintf("Ignoring endogeneity%s moves %s most: from %s to %s, or %.1f %s.", source, own.Parameter,
		report.Digits(own.Estimate, 3), report.Digits(ignoring, 3), gap, choose(f.Bayesian, "posterior sds", "standard errors"))
	moved := math.Abs(efficiency - f.MeanEfficiency())
	if !math.IsNaN(moved) {
		text += fmt.Sprintf(" Mean efficiency goes from %.3f to %.3f.", f.MeanEfficiency(), efficiency)
	}
	return &consequence{gap, moved, text}
}

// isSlope reports whether a parameter is one of the frontier's, other than its constant.
func (f *fit) isSlope(place int) bool {
	block, element := f.Layout.At(place)
	return block.Role == models.Frontier && element.Label != models.Const
}

// naiveTwin returns the estimates and mean efficiency of a fit that differs only in ignoring
// endogeneity: the model's own, or else another model's, which source names.
func (f *fit) naiveTwin(converged []*fit) (estimates []models.Estimate, efficiency float64, source string) {
	for _, table := range f.Result.Tables {
		if table.Name != "naive" || len(table.Columns) == 0 {
			continue
		}
		for i, label := range table.Labels {
			estimates = append(estimates, models.Estimate{Parameter: label, Estimate: table.Columns[0].Values[i]})
		}
		return estimates, stat.Mean(f.Column("efficiency_naive"), f.Sample.Weights), ""
	}
	for _, other := range converged {
		a, b := f.Spec, other.Spec
		if !other.allowsEndogeneity() && a.Kind == b.Kind && a.Transform == b.Transform && a.Power == b.Power && a.Distribution == b.Distribution &&
			a.DecayFrom == b.DecayFrom && reflect.DeepEqual(a.Spatial, b.Spatial) && reflect.DeepEqual(f.Sample.Imposed, other.Sample.Imposed) &&
			f.Layout.Classes() == nil && other.Sample.Cost == f.Sample.Cost &&
			slices.Equal(other.naiveParameters(), f.naiveParameters()) && compare.SameRows(*other.Entry, *f.Entry) {
			return other.Result.Estimates, other.MeanEfficiency(), ", as " + quoted(other.Name) + " does,"
		}
	}
	return nil, math.NaN(), ""
}

// naiveParameters names those that the model would have if it ignored endogeneity.
func (f *fit) naiveParameters() (names []string) {
	for _, block := range f.Layout {
		if slices.Contains([]models.Role{models.Endogeneity, models.ReducedForm, models.Errors}, block.Role) {
			continue
		}
		for j := range block.Elements {
			if block.Role != models.Inefficiency || block.Terms == nil || !f.isMundlak(block.Terms[j]) {
				names = append(names, block.Parameter(j))
			}
		}
	}
	return names
}
