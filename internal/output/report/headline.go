package report

import (
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// Headline sets side by side the frontiers and mean efficiencies of a run's
// models. It reports false unless there are several, with one frontier between them.
func Headline(fitted []Model) (Table, bool) {
	differs := func(m Model) bool {
		return m.Layout.Has(models.Spillover) || m.Layout.Classes() != nil || m.Spec.Frontier != fitted[0].Spec.Frontier || m.Spec.Type != fitted[0].Spec.Type
	}
	if len(fitted) < 2 || slices.ContainsFunc(fitted, differs) {
		return Table{}, false
	}
	table := Table{Title: "Side by side, with 95% intervals (bsfa compare says more)", Columns: []Column{TextColumn("")}}
	efficiencies := []Cell{Text("mean efficiency")}
	for _, m := range fitted {
		table.Columns = append(table.Columns, EstimateColumn(m.Label()))
		efficiencies = append(efficiencies, Fixed(m.MeanEfficiency(), 3))
	}
	// A model may have added terms of its own after the formula's.
	frontier := func(m Model) []string { return m.Layout.With(models.Frontier).Names() }
	shortest := slices.MinFunc(fitted, func(a, b Model) int { return len(frontier(a)) - len(frontier(b)) })
	for _, name := range frontier(shortest) {
		row := []Cell{Text(name)}
		for _, m := range fitted {
			cell := Text("")
			if e, has := m.Estimate(name); has {
				cell = Estimate(e.Estimate, e.Lower, e.Upper)
			}
			row = append(row, cell)
		}
		table.Add(row...)
	}
	table.Add(efficiencies...)
	return table, true
}
