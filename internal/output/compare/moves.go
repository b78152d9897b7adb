package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

const mostMoves = 10

// Moves lists the firms whose rank differs most between the models.
func (c *Comparison) Moves() report.Table {
	// A model that gives every firm one efficiency ranks nobody.
	predictions := slices.DeleteFunc(slices.Clone(c.Predictions), func(p Prediction) bool { return !varies(p.Values) })
	predictions, notes := withoutUnconverged(predictions)
	if len(predictions) < 2 {
		return report.Table{}
	}
	entries := make([]Entry, len(predictions))
	for k, prediction := range predictions {
		entries[k] = prediction.Entry
	}
	rows := c.matching.common(entries...)

	named := max(0, slices.IndexFunc(entries, func(e Entry) bool { return e.Sample.HasID }))
	sample, unit := entries[named].Sample, entries[named].Unit()
	members := make([][]int, sample.Firms())
	for i, row := range rows[named] {
		members[sample.Firm[row]] = append(members[sample.Firm[row]], i)
	}
	var firms []int
	means := make([][]float64, len(entries))
	for firm, places := range members {
		if len(places) == 0 {
			continue
		}
		firms = append(firms, firm)
		for k, prediction := range predictions {
			sum := 0.0
			for _, i := range places {
				sum += prediction.Values[rows[k][i]]
			}
			means[k] = append(means[k], sum/float64(len(places)))
		}
	}

	table := report.Table{Name: "rank-moves", Title: fmt.Sprintf("The %ss whose rank moves most", unit),
		Columns: []report.Column{report.TextColumn(unit), report.NumberColumn("move")},
		Notes: []string{fmt.Sprintf("Rank 1 is the most efficient of %s, by mean %s over the %s that all these models used.",
			wording.Plural(len(firms), unit), c.predictor, wording.Plural(len(rows[0]), "row"))}}
	table.Notes = append(table.Notes, notes...)
	byFirm := make([][]float64, len(firms))
	for k, prediction := range predictions {
		table.Columns = append(table.Columns, report.NumberColumn(prediction.Heading))
		for i, place := range rank.Mean(means[k]) {
			byFirm[i] = append(byFirm[i], place)
		}
	}
	move := func(i int) float64 { return slices.Max(byFirm[i]) - slices.Min(byFirm[i]) }
	order := lists.Range(0, len(firms))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(move(b), move(a)) })
	for _, i := range order[:min(mostMoves, len(order))] {
		row := []report.Cell{report.Text(sample.FirmIDs[firms[i]]), rankCell(move(i))}
		for _, place := range byFirm[i] {
			row = append(row, rankCell(place))
		}
		table.Add(row...)
	}
	return table
}

// withoutUnconverged keeps them, and says so, only where there would otherwise be no table.
func withoutUnconverged(all []Prediction) (kept []Prediction, notes []string) {
	var names []string
	for _, p := range all {
		if p.Result.Converged {
			kept = append(kept, p)
		} else {
			names = append(names, p.Name)
		}
	}
	switch {
	case names == nil:
		return all, nil
	case len(kept) < 2:
		return all, []string{"Fewer than two of these models converged, so conclude nothing from the moves."}
	}
	return kept, []string{"Left out as " + report.NotConverged + ": " + wording.List(names) + "."}
}

// rankCell shows the half that a tie gives.
func rankCell(place float64) report.Cell {
	if place == math.Trunc(place) {
		return report.Fixed(place, 0)
	}
	return report.Fixed(place, 1)
}
