package compare

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// Laws shows how far efficiency moves between converged models that differ only in
// their laws. Each is set against the first that it is like.
func (c *Comparison) Laws() report.Table {
	table := report.Table{Name: "laws", Title: "How far " + c.predictor + " moves with the laws of inefficiency and noise",
		Columns: report.Columns([]string{"model", "law", "against"}, "mean", "change", "Spearman", "rank move", "same worst")}
	var placed, firsts []string
	widest, loosest := 0.0, 1.0
	for _, pair := range c.Pairs {
		first, second := pair.First, pair.Second
		if !pair.Converged() || math.IsNaN(pair.Spearman) || slices.Contains(placed, first.Name) || slices.Contains(placed, second.Name) ||
			first.law() == second.law() || !reflect.DeepEqual(first.apartFromLaws(), second.apartFromLaws()) {
			continue
		}
		before, after := pair.MeanX, pair.MeanY
		if !slices.Contains(firsts, first.Name) {
			blank := report.Text("")
			table.Add(report.Text(first.Heading), report.Text(first.law()), blank, report.Fixed(before, 3), blank, blank, blank, blank)
		}
		placed, firsts = append(placed, second.Name), append(firsts, first.Name)
		move, worst := rankChanges(pair.X, pair.Y)
		table.Add(report.Text(second.Heading), report.Text(second.law()), report.Text(first.Heading), report.Fixed(after, 3),
			report.Fixed(after-before, 3), report.Fixed(pair.Spearman, 3), report.Fixed(100*move, 1), report.Fixed(worst, 2))
		widest, loosest = max(widest, math.Abs(after-before)), min(loosest, pair.Spearman)
	}
	table.Notes = []string{
		fmt.Sprintf("The choice of law alone moves the mean by up to %.3f, and leaves a rank correlation of at least %.3f. "+
			"No model's own intervals include this.", widest, loosest),
		"The rank move is a row's mean change of rank, in percent of the rows. " +
			"Same worst is the share of the least efficient fifth of the rows that stay in it.",
	}
	return table
}

// rankChanges returns the mean change of rank as a share of the rows, and how many of the worst fifth stay there.
func rankChanges(x, y []float64) (move, worst float64) {
	before, after, rows := rank.Mean(x), rank.Mean(y), float64(len(x))
	were, stay := 0.0, 0.0
	for row, place := range before {
		if place > 0.8*rows {
			were++
			if after[row] > 0.8*rows {
				stay++
			}
		}
	}
	return floats.Distance(before, after, 1) / (rows * rows), stay / were
}

// law names those of the model's inefficiency, and that of its noise if one was chosen.
func (e Entry) law() string {
	var names []string
	if model, isWhole := e.Described.(models.Model); isWhole {
		for _, component := range model.Components() {
			names = append(names, component.Law)
		}
	} else {
		names = append(names, cmp.Or(e.Stored.Spec.Distribution, "the default"))
	}
	law := strings.Join(names, " and ")
	if noise := e.Stored.Spec.NoiseDistribution; noise != "" && noise != "normal" {
		law += ", " + noise + " noise"
	}
	return law
}

// apartFromLaws returns the model's keys without its laws, nor those that go with a law or move no estimate.
func (e Entry) apartFromLaws() config.Model {
	spec := e.Stored.Spec
	spec.Distribution, spec.NoiseDistribution, spec.Transform, spec.Power = "", "", "", 0
	spec.Name, spec.Seed, spec.Restrictions, spec.Start, spec.MaxIterations, spec.Priors = "", 0, nil, nil, 0, priors.Set{}
	spec.SE, spec.Replicates, spec.Scaling = "", 0, false
	return spec
}
