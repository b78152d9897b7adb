package page

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// A portion is a row of a model's shares of the variance.
type portion struct{ share, lower, upper float64 }

func (p portion) String() string {
	if !(p.upper > p.lower) {
		return fmt.Sprintf("%.0f%%", 100*p.share)
	}
	return fmt.Sprintf("%.0f%% (%.0f%% to %.0f%%)", 100*p.share, 100*p.lower, 100*p.upper)
}

// portions returns the shares by their labels, or nil.
func (f *fit) portions() map[string]portion {
	at := slices.IndexFunc(f.Result.Tables, func(table models.Table) bool { return table.Name == models.VarianceShares })
	if at < 0 {
		return nil
	}
	table, found := f.Result.Tables[at], map[string]portion{}
	for i, label := range table.Labels {
		found[label] = portion{table.Columns[1].Values[i], table.Columns[2].Values[i], table.Columns[3].Values[i]}
	}
	return found
}

// splitAnswer reads the models that have both firm effects and permanent inefficiency. It
// prefers a Bayesian one, whose interval holds at a variance of 0 too.
func splitAnswer(fits []*fit) answer {
	a := answer{Question: "Heterogeneity or inefficiency?"}
	both := keep(fits, func(f *fit) bool { _, has := f.portions()[models.LastingShare]; return has })
	if both == nil {
		return a
	}
	f := both[max(0, slices.IndexFunc(both, func(f *fit) bool { return f.Bayesian }))]
	portions := f.portions()
	lasting, mostly := portions[models.LastingShare], "Some of each"
	switch {
	case lasting.share < 0.5 && !(lasting.upper > 0.5):
		mostly = "Mostly heterogeneity"
	case lasting.share > 0.5 && !(lasting.lower < 0.5):
		mostly = "Mostly inefficiency"
	}
	isUnclear := slices.ContainsFunc(f.Result.Warnings, func(w models.Warning) bool { return w.Code == models.SplitUnclear })
	a.Verdict, a.Names = Stated, []string{f.Name}
	if isUnclear {
		a.Verdict, mostly = CannotTell, choose(f.Bayesian, "The data cannot tell, so the split rests on the priors", "The data cannot tell")
	}
	a.Lead = fmt.Sprintf("%s. In %s, permanent inefficiency makes up %s of the variance of the lasting differences between firms, and firm effects the rest.",
		mostly, quoted(f.Name), lasting)
	if math.IsNaN(lasting.share) {
		a.Verdict, a.Names = NoSign, nil
		a.Lead = "Neither. " + quoted(f.Name) + " puts both firm effects and permanent inefficiency at 0, so it finds no lasting difference between firms."
	}
	a.qualify([]*fit{f})

	var parts []string
	for _, part := range [][2]string{
		{"firm_effects", "firm effects"}, {"permanent", "permanent inefficiency"}, {"transient", "transient inefficiency"}, {"noise", "noise"},
	} {
		if p, has := portions[part[0]]; has {
			parts = append(parts, part[1]+" "+p.String())
		}
	}
	a.Paragraphs = []string{"The shares of all the variance about the frontier are: " + wording.List(parts) + ". " +
		"Only the skew of the firms' levels, and any determinants of permanent inefficiency, tell the first two apart."}
	var without []string
	for _, other := range fits {
		if other.Described != nil && models.EffectsOf(other.Described) == models.NoEffects {
			without = append(without, fmt.Sprintf("%.3f in %s", other.MeanEfficiency(), quoted(other.Name)))
		}
	}
	if without != nil {
		a.Paragraphs = append(a.Paragraphs, fmt.Sprintf("Mean efficiency is %.3f here. Without firm effects it is %s.", f.MeanEfficiency(), wording.List(without)))
	}
	return a
}
