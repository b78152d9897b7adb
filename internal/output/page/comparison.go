package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/plot"
)

const mostScatters = 6

// comparisonSection shows its plots of efficiency, and folds the tables of several models.
func comparisonSection(c *compare.Comparison, addGroups func(*section)) *section {
	s := &section{ID: "side-by-side", Title: "Side by side"}
	if len(c.Entries) == 1 {
		s.Title = "Efficiency"
		s.table(c.Distribution())
	}
	s.figure(densities(c.Converged()))
	addGroups(s)
	plots := len(s.Parts)
	if len(c.Entries) > 1 {
		s.table(c.Coefficients())
		s.table(c.Distribution())
	}
	s.table(c.Correlations())
	s.table(c.Methods())
	s.figure(scatters(c.Pairs))
	s.table(c.Moves())
	s.table(c.Laws())
	s.table(c.LOO())
	s.table(c.Criteria())
	if len(c.Entries) > 1 {
		s.foldFrom(plots)
	}
	return s
}

func densities(predictions []compare.Prediction) figure {
	f := figure{Name: "efficiency-densities", Figure: plot.Figure{Title: "Efficiency by model", Columns: 1},
		Caption: "Kernel densities of the rows' estimates. Estimates are shrunk towards the mean, so they spread less than true efficiencies do."}
	panel := plot.Panel{X: plot.Axis{Label: "efficiency", Min: 0.9, Max: 1}, Y: plot.Axis{Label: "density"}}
	for k, prediction := range predictions {
		lowest, highest := slices.Min(prediction.Values), slices.Max(prediction.Values)
		if highest-lowest < 1e-3 {
			f.Caption += fmt.Sprintf(" Not drawn: %s, which puts every row at %.3f.", prediction.Heading, highest)
			continue
		}
		series := plot.Density(prediction.Heading, prediction.Values, 0, 1)
		series.Colour = k + 1
		panel.Series = append(panel.Series, series)
		panel.X.Min = min(panel.X.Min, series.X[0])
	}
	if len(panel.Series) > 0 {
		f.Panels = []plot.Panel{panel}
	}
	return f
}

// scatters draws the pairs of a Bayesian and an ML model first, then any others.
func scatters(pairs []compare.Pair) figure {
	f := figure{Name: "efficiency-pairs", Figure: plot.Figure{Title: "One model's efficiency against another's", Columns: 2},
		Caption: "A dot is a row that both models used. On the dashed line the two agree."}
	alike := func(p compare.Pair) int {
		if p.First.Bayesian == p.Second.Bayesian {
			return 1
		}
		return 0
	}
	pairs = slices.DeleteFunc(slices.Clone(pairs), func(p compare.Pair) bool { return math.IsNaN(p.Pearson) || !p.Converged() })
	slices.SortStableFunc(pairs, func(a, b compare.Pair) int { return cmp.Compare(alike(a), alike(b)) })
	if len(pairs) > mostScatters {
		f.Caption += fmt.Sprintf(" These are %d of the %d pairs, Bayesian against ML first.", mostScatters, len(pairs))
	}
	for _, pair := range pairs[:min(len(pairs), mostScatters)] {
		if pair.First.Bayesian && !pair.Second.Bayesian {
			pair.First, pair.Second, pair.X, pair.Y = pair.Second, pair.First, pair.Y, pair.X
		}
		from := max(0, min(slices.Min(pair.X), slices.Min(pair.Y))-0.02)
		to := max(1, slices.Max(pair.X), slices.Max(pair.Y))
		f.Panels = append(f.Panels, plot.Panel{Title: fmt.Sprintf("rank correlation %.3f", pair.Spearman),
			X:      plot.Axis{Label: pair.First.Heading, Min: from, Max: to},
			Y:      plot.Axis{Label: pair.Second.Heading, Min: from, Max: to},
			Series: []plot.Series{{Mark: plot.Points, X: pair.X, Y: pair.Y}, plot.Line("", from, from, to, to)}})
	}
	return f
}
