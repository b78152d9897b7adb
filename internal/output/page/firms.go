package page

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

const (
	// Up to this many firms are all drawn by name; of more, the ends are.
	mostNamedFirms = 60
	namedAtEachEnd = 15
	mostRankPoints = 300
)

// ranking lists the firms that have an efficiency, from the most efficient.
func (f *fit) ranking() []int {
	var order []int
	for i, firm := range f.firms {
		if !math.IsNaN(firm.Efficiency.Estimate) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(f.firms[a].Rank, f.firms[b].Rank) })
	return order
}

func (f *fit) hasRankIntervals() bool {
	return slices.ContainsFunc(f.firms, func(firm analysis.Firm) bool { return !math.IsNaN(firm.RankLower) })
}

func (f *fit) intervalNote() string {
	var lack string
	if !f.Bayesian && !f.hasRankIntervals() {
		lack = fmt.Sprintf("Ranks and groups have no intervals, because %v. ", cmp.Or(f.noDraws, errors.New("the standard errors are too large to draw from")))
	}
	switch {
	case !slices.ContainsFunc(f.firms, func(firm analysis.Firm) bool { return !math.IsNaN(firm.Efficiency.Lower) }):
		return lack + "The mean of a firm's rows has no interval in this model; efficiency.csv gives each row's."
	case f.Bayesian:
		return "The intervals include the uncertainty about the parameters."
	case lack == "":
		return "The intervals include the uncertainty about the parameters, by " + wording.Plural(f.Analysis.LatentDraws(), "draw") +
			" from the estimates' normal approximation."
	}
	return lack + "The intervals of efficiency treat the parameters as known, and so are too narrow."
}

func (f *fit) firmTable() report.Table {
	table := report.Table{Name: "firms", Title: "Every " + f.Unit() + " by rank",
		Columns: []report.Column{report.TextColumn(f.Unit()), report.EstimateColumn("efficiency"), report.NumberColumn("rank")},
		Notes:   []string{f.Definition(), "A firm's is the mean over its rows.", f.intervalNote()}}
	if f.hasRankIntervals() {
		table.Columns[2] = report.EstimateColumn("rank")
		table.Columns = append(table.Columns, report.NamedColumn("P(best tenth)", "best_tenth"))
	}
	for _, i := range f.ranking() {
		firm := f.firms[i]
		table.Add(report.Text(f.Sample.FirmIDs[i]), efficiencyCell(firm.Efficiency),
			report.FixedEstimate(float64(firm.Rank), firm.RankLower, firm.RankUpper, 0), report.Fixed(firm.BestTenth, 2))
	}
	return f.Own(table)
}

func (f *fit) rankingFigures() []figure {
	order := f.ranking()
	if len(order) < 2 || !f.Result.Converged {
		return nil
	}
	lowest := 1.0
	for _, i := range order {
		lowest = min(lowest, f.firms[i].Efficiency.Estimate)
		if lower := f.firms[i].Efficiency.Lower; lower < lowest {
			lowest = lower
		}
	}
	scale := plot.Axis{Label: "efficiency", Min: max(0, lowest-0.02), Max: 1}
	named := f.own("ranking", "Efficiency by "+f.Unit()+", with intervals", f.intervalNote(), 2)
	if len(order) <= mostNamedFirms {
		half := (len(order) + 1) / 2
		named.Panels = []plot.Panel{f.namedPanel("more efficient", order[:half], scale), f.namedPanel("less efficient", order[half:], scale)}
		return []figure{named}
	}
	named.Panels = []plot.Panel{f.namedPanel("most efficient", order[:namedAtEachEnd], scale),
		f.namedPanel("least efficient", order[len(order)-namedAtEachEnd:], scale)}

	all := f.own("ranking-all", "All "+wording.Plural(len(order), f.Unit())+" by rank", "The band joins their intervals.", 1)
	points := min(len(order), mostRankPoints)
	if points < len(order) {
		all.Caption += " It is drawn through " + wording.Plural(points, "evenly spaced rank") + "."
	}
	var series plot.Series
	for k := range points {
		place := k * (len(order) - 1) / (points - 1)
		e := f.firms[order[place]].Efficiency
		series.X, series.Y = append(series.X, float64(place+1)), append(series.Y, e.Estimate)
		series.Lower, series.Upper = append(series.Lower, e.Lower), append(series.Upper, e.Upper)
	}
	all.Panels = []plot.Panel{{X: plot.Axis{Label: "rank", Min: 1, Max: float64(len(order))}, Y: scale, Series: []plot.Series{series}}}
	return []figure{named, all}
}

func (f *fit) namedPanel(title string, firms []int, scale plot.Axis) plot.Panel {
	panel, series := plot.Panel{Title: title, X: scale}, plot.Series{Mark: plot.Intervals}
	for _, i := range slices.Backward(firms) {
		e := f.firms[i].Efficiency
		series.X, series.Y = append(series.X, e.Estimate), append(series.Y, float64(len(series.Y)))
		series.Lower, series.Upper = append(series.Lower, e.Lower), append(series.Upper, e.Upper)
		panel.Y.Names = append(panel.Y.Names, f.Sample.FirmIDs[i])
	}
	panel.Series = []plot.Series{series}
	return panel
}
