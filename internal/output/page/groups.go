package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// The bands of more than mostBands models would hide one another.
const mostPlottedGroups, mostBands = 30, 3

// A grouping sorts every model's rows into the same groups.
type grouping struct {
	// name is the stem of its files, by is what the groups are of, and label is that in a paper's words.
	name, by, label string
	labels          []string
	// rows has, for each model, each row's index in labels, or -1. It is nil for a model that cannot be grouped.
	rows [][]int
	// ordered marks periods, which are drawn as curves.
	ordered bool
	// bins is nil but for a continuous column.
	bins []bin
}

func groupingsOf(run *compare.Run, options Options) ([]grouping, error) {
	var groupings []grouping
	if periods := byPeriod(run.Entries); len(periods.labels) > 1 {
		groupings = append(groupings, periods)
	}
	for i, column := range options.By {
		if slices.Contains(options.By[:i], column) {
			continue
		}
		found, err := byColumn(run, column, options)
		if err != nil {
			return nil, err
		}
		groupings = append(groupings, found)
	}
	return groupings, nil
}

func byPeriod(entries []compare.Entry) grouping {
	var periods []models.Period
	for _, entry := range entries {
		for _, period := range entry.Sample.Periods {
			if !slices.ContainsFunc(periods, func(p models.Period) bool { return p.Label == period.Label }) {
				periods = append(periods, period)
			}
		}
	}
	slices.SortStableFunc(periods, func(a, b models.Period) int { return cmp.Compare(a.Time, b.Time) })
	g := grouping{name: "efficiency-over-time", by: "period", label: "period", ordered: true, rows: make([][]int, len(entries))}
	for _, period := range periods {
		g.labels = append(g.labels, period.Label)
	}
	for k, entry := range entries {
		places := make([]int, len(entry.Sample.Periods))
		for i, period := range entry.Sample.Periods {
			places[i] = slices.Index(g.labels, period.Label)
		}
		for _, period := range entry.Sample.Period {
			g.rows[k] = append(g.rows[k], places[period])
		}
	}
	return g
}

func (g grouping) addTo(s *section, run *compare.Run, fits []*fit) {
	table := report.Table{Name: g.name, Title: "Mean efficiency by " + g.label, Columns: []report.Column{{Heading: g.by, Label: g.label}},
		Notes: []string{"Means of the column efficiency over each model's own rows, weighted if the fit is. An ML fit's intervals come from the estimates' normal approximation."}}
	if g.bins != nil {
		table.Columns = append(table.Columns, report.NumberColumn("median"), report.NumberColumn("rows"))
		table.Notes = append(table.Notes, "The bins have about equal numbers of rows, in the model with the most. For a group of each value, give --by 'factor("+g.by+")'.")
	}
	var means [][]analysis.Group
	var marks []plot.Series
	var missing []int
	var plotted [][]analysis.Group
	for k, f := range fits {
		var groups []analysis.Group
		if g.rows[k] == nil || f.firms == nil || !run.Try(f.Name, "mean efficiency by "+g.by, func() (err error) {
			groups, err = g.means(f, g.rows[k])
			return err
		}) {
			continue
		}
		means = append(means, groups)
		if f.Result.Converged {
			plotted, marks = append(plotted, groups), append(marks, plot.Series{Label: f.Label(), Colour: len(marks) + 1})
		}
		table.Columns = append(table.Columns, report.EstimateColumn(f.Label()))
		if f.noDraws != nil {
			table.Notes = append(table.Notes, fmt.Sprintf("%s has no intervals, because %v.", quoted(f.Name), f.noDraws))
		}
		missing = append(missing, f.Sample.Rows()-rowsIn(groups))
	}
	if means == nil {
		return
	}
	if most := slices.Max(missing); most > 0 {
		table.Notes = append(table.Notes, fmt.Sprintf("Left out for having no %s: %s%s.", g.by, choose(slices.Min(missing) < most, "up to ", ""), wording.Plural(most, "row")))
	}
	for i, label := range g.labels {
		row := []report.Cell{report.Text(label)}
		if g.bins != nil {
			row = append(row, report.Number(g.bins[i].median), report.Count(g.bins[i].rows))
		}
		for _, groups := range means {
			row = append(row, efficiencyCell(groups[i].Interval))
		}
		table.Add(row...)
	}
	if plotted == nil || !g.isCurve() && len(g.labels) > mostPlottedGroups {
		s.table(table)
		return
	}
	caption := "With 95% intervals where a model's mean differs between the groups."
	if g.isCurve() && len(plotted) > mostBands {
		caption = "The intervals are in the table."
	}
	if g.bins != nil {
		caption += " Each bin is drawn at its median. This describes the estimates, and is no effect: a model that lacks the column " +
			"among its determinants shrinks the differences towards zero."
	}
	s.figure(figure{Name: g.name, Caption: caption, Figure: plot.Figure{Title: table.Title, Columns: 1, Panels: []plot.Panel{g.panel(plotted, marks)}}})
	table.Title += ", with intervals"
	s.foldedTable(table)
}

func (g grouping) isCurve() bool { return g.ordered || g.bins != nil }

// means takes those of periods from the standings, which spares a pass over the draws.
func (g grouping) means(f *fit, rows []int) ([]analysis.Group, error) {
	if !g.ordered {
		return f.Analysis.MeanEfficiency(rows, len(g.labels))
	}
	none := math.NaN()
	groups := slices.Repeat([]analysis.Group{{Interval: analysis.Interval{Estimate: none, SD: none, Lower: none, Upper: none}}}, len(g.labels))
	for row, period := range f.Sample.Period {
		groups[rows[row]] = f.standings.ByPeriod[period]
	}
	return groups, nil
}

func rowsIn(groups []analysis.Group) (rows int) {
	for _, group := range groups {
		rows += group.Rows
	}
	return rows
}

// panel draws periods and bins as curves, and other groups as intervals down the page.
func (g grouping) panel(means [][]analysis.Group, marks []plot.Series) plot.Panel {
	value, names := plot.Axis{Label: "mean efficiency"}, plot.Axis{Label: g.label, Names: slices.Clone(g.labels)}
	for k, groups := range means {
		series := &marks[k]
		for i, group := range groups {
			series.X, series.Y = append(series.X, float64(i)), append(series.Y, group.Estimate)
			if !g.isCurve() || len(means) <= mostBands {
				series.Lower, series.Upper = append(series.Lower, group.Lower), append(series.Upper, group.Upper)
			}
			if !g.isCurve() {
				offset := 0.6 * (float64(k) - float64(len(means)-1)/2) / float64(len(means))
				series.Mark, series.X[i], series.Y[i] = plot.Intervals, group.Estimate, float64(len(groups)-1-i)-offset
			}
		}
	}
	if g.bins != nil {
		xs, axis := g.places()
		for k := range marks {
			marks[k].X = xs
		}
		return plot.Panel{X: plot.Axis{Label: axis}, Y: value, Series: marks}
	}
	if !g.ordered {
		slices.Reverse(names.Names)
		return plot.Panel{X: value, Y: names, Series: marks}
	}
	for k, series := range marks {
		// The bands of models that hold efficiency fixed would only hide the others'.
		if slices.Max(series.Y)-slices.Min(series.Y) < 1e-9 && len(marks) > 1 {
			marks[k].Lower, marks[k].Upper = nil, nil
		}
	}
	step := int(math.Ceil(float64(len(g.labels)) / 8))
	for i := range names.Names {
		if i%step != 0 {
			names.Names[i] = ""
		}
	}
	return plot.Panel{X: names, Y: value, Series: marks}
}
