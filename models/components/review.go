package components

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/models"
)

// widestSplit is the width of the interval of permanent inefficiency's share beyond which the data have not settled it.
const widestSplit = 0.5

// review gives the posterior of the shares, from evenly spaced draws.
func (m *model) review(draws func(parameter int) ([]float64, error)) (found models.Findings, err error) {
	at, count := m.places(), min(max(20_000_000/m.sample.Rows(), 400), 4000)
	var spaced [][]float64
	for place := at.variances[0]; place < at.end; place++ {
		if at.pi <= place && place < at.cov {
			continue
		}
		column, err := draws(place)
		if err != nil {
			return found, err
		}
		for len(spaced) < min(count, len(column)) {
			spaced = append(spaced, make([]float64, at.end))
		}
		for i, draw := range spaced {
			draw[place] = column[i*len(column)/len(spaced)]
		}
	}
	shares, split := make([][]share, len(spaced)), m.newSplit()
	for i, draw := range spaced {
		shares[i] = split.shares(draw)
	}
	var summaries []shareSummary
	variances, fractions := make([]float64, len(spaced)), make([]float64, len(spaced))
	for j, first := range shares[0] {
		for i, all := range shares {
			variances[i], fractions[i] = all[j].variance, all[j].variance/(all[j].variance+all[j].rest)
		}
		ends := diagnostics.Quantiles(slices.Clone(fractions), 0.025, 0.975)
		summaries = append(summaries, shareSummary{first.label, stat.Mean(variances, nil), stat.Mean(fractions, nil), ends[0], ends[1]})
	}
	found.Tables = []models.Table{shareTable(summaries)}
	if last := summaries[len(summaries)-1]; last.label == models.LastingShare && last.upper-last.lower > widestSplit {
		found.Warnings = []models.Warning{{Code: models.SplitUnclear, Message: fmt.Sprintf(
			"permanent inefficiency makes up anything from %.0f%% to %.0f%% of the lasting differences between firms, so its split from the firm effects "+
				"rests on the priors %s and %s, and so does the level of permanent efficiency. Only the skew of the firms' levels tells them apart, "+
				`which takes hundreds of firms. Report the priors, with the fits with firm_effects = "none" and with permanent = "none" as bounds, `+
				"or give permanent determinants", 100*last.lower, 100*last.upper, blockNames[effect], blockNames[permanent])}}
	}
	return found, nil
}
