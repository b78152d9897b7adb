package maximise

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// fewClusters is the number below which a sandwich is known to be too narrow.
const fewClusters = 30

// checkClusters finds the errors from a sandwich or a bootstrap that rest on few clusters, however
// many the sample has. The worst are withheld, and the others' intervals will be widened.
func (f *Fit) checkClusters() {
	clusters, names := f.rows.Clusters.Count(), f.Layout.Names()
	_, unit := f.plan.clusterKey()
	var said, withheld, widened []string
	if clusters < fewClusters {
		said = append(said, fmt.Sprintf("the standard errors rest on only %.0f %s, so they are likely to be too small, "+
			"and a joint test of as many restrictions cannot be made", clusters, unit))
	}
	f.unsound = map[string]inference.Support{}
	for at, support := range f.supports() {
		if support == nil || support.IsSound() {
			continue
		}
		f.unsound[names[at]] = *support
		if support.IsHopeless() {
			withheld = append(withheld, names[at])
		} else {
			widened = append(widened, names[at])
		}
	}
	say := func(names []string, consequence string) {
		if len(names) == 0 {
			return
		}
		fewest, most := math.Inf(1), 0.0
		for _, name := range names {
			fewest, most = min(fewest, f.unsound[name].Clusters), max(most, f.unsound[name].Clusters)
		}
		count := strings.Join(slices.Compact([]string{fmt.Sprintf("%.0f", fewest), fmt.Sprintf("%.0f", most)}), " to ")
		said = append(said, fmt.Sprintf("in effect only %s of the %.0f %s identify %s, so %s", count, clusters, unit, someOf(names), consequence))
	}
	say(withheld, "their standard errors would be far too small, and are left out with the tests that need them")
	say(widened, "their standard errors are too small: their intervals and p are widened to allow for it, but tests and figures built on them are not")
	if len(said) == 0 {
		return
	}
	message := strings.Join(said, "; ")
	if len(f.unsound) > 0 {
		message += `. Merge rare levels or remove the terms; or, if the model's own independence is credible, fit it by maximum likelihood with se = "hessian"`
	}
	f.Warn("few_clusters", "%s", message)
	f.withhold(f.Layout, f.Result.Covariance)
}

// estimatesOf returns the estimates of the model or of a variant, with the intervals that their support allows.
func (f *Fit) estimatesOf(variant *solution, covariance [][]float64) []models.Estimate {
	estimates := variant.withIntervals(covariance)
	for j, e := range estimates {
		if support, isUnsound := f.unsound[e.Parameter]; isUnsound && !support.IsHopeless() {
			support.Widen(&estimates[j])
		}
	}
	return estimates
}

func someOf(names []string) string {
	const shown = 6
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return wording.Some(names[:shown-1], len(names))
}

// withhold blanks the hopeless part of a covariance of the model or of a variant.
func (f *Fit) withhold(layout models.Layout, covariance [][]float64) {
	for at, name := range layout.Names() {
		if support, isUnsound := f.unsound[name]; !isUnsound || !support.IsHopeless() {
			continue
		}
		for j := range covariance {
			covariance[at][j], covariance[j][at] = math.NaN(), math.NaN()
		}
	}
}

// supports has one for each coefficient of an equation, from the regression on that
// equation's terms, and nil for the other estimates.
func (f *Fit) supports() []*inference.Support {
	s, all := f.plan.Sample, make([]*inference.Support, len(f.Values))
	endogenous := s.Endogenous.Names()
	for b, block := range f.Layout {
		terms := block.Terms
		if block.Role == models.ReducedForm && len(block.Elements) == len(s.Endogenous)*len(s.Exogenous) {
			terms = s.Exogenous
		}
		// A lone constant rests on every cluster.
		if len(terms) == 0 || len(terms) == 1 && terms.HasConst() {
			continue
		}
		columns := terms.Columns()
		for j, term := range terms {
			// Only what the instruments explain of an endogenous variable identifies its slope.
			if block.Role == models.Frontier && len(f.Ties) > 0 && slices.Contains(endogenous, term.Name) {
				columns[j] = s.Exogenous.Times(regress.LeastSquares(term.Values, s.Exogenous.Columns(), s.Weights).Coefficients)
			}
			columns[j] = f.rows.gather(columns[j])
		}
		supports := f.rows.Clusters.Supports(columns)
		for j, at := range f.Layout.Places(b) {
			all[at] = &supports[j%len(terms)]
			if k := slices.Index(endogenous, terms[j%len(terms)].Name); block.Role == models.Frontier && k >= 0 && k < len(f.Ties) {
				for _, tie := range f.Ties[k] {
					all[tie] = all[at]
				}
			}
		}
	}
	return all
}

// restsOnFew reports whether a sandwich would be unsound for any of these columns,
// which are in the order that Widened takes, as further terms of the frontier.
func (f *Fit) restsOnFew(added [][]float64) bool {
	if f.plan.SE.trustsModel() {
		return false
	}
	columns := slices.Concat(added, f.plan.Sample.Frontier.Columns())
	for j, column := range columns {
		if j >= len(added) || f.Rows == nil {
			columns[j] = f.rows.gather(column)
		}
	}
	return slices.ContainsFunc(f.rows.Clusters.Supports(columns)[:len(added)], func(s inference.Support) bool { return !s.IsSound() })
}
