package page

import (
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

var growthHeadings = strings.NewReplacer("tfp_change", "productivity", "_", " ")

// growthTable has a column for each part of growth, after one of labels.
func growthTable(name, title, label string, figures []analysis.Measure) report.Table {
	table := report.Table{Name: name, Title: title, Columns: []report.Column{report.TextColumn(label)}}
	for _, figure := range figures {
		table.Columns = append(table.Columns, figureColumn(growthHeadings.Replace(figure.Name), figure))
	}
	return table
}

func addGrowth(table *report.Table, label string, figures []analysis.Measure, at int) {
	row := []report.Cell{report.Text(label)}
	for _, figure := range figures {
		i := figure.Values[at]
		row = append(row, report.FixedEstimate(i.Estimate, i.Lower, i.Upper, 4))
	}
	table.Add(row...)
}

func (f *fit) addProductivity(s *section) {
	p := f.productivity
	if p == nil {
		return
	}
	s.heading("Productivity growth")
	mean := growthTable("productivity-mean", "Productivity growth and its sources", "over", p.Mean)
	addGrowth(&mean, "one period, on average", p.Mean, 0)
	periods := f.Sample.Periods
	addGrowth(&mean, periods[0].Label+" to "+periods[len(periods)-1].Label, p.Cumulative, len(periods)-1)
	mean.Notes = append(slices.Clone(p.Notes), f.drawsNote())
	s.table(f.Own(mean))
	if f.Result.Converged {
		s.figure(f.productivityFigure())
	}

	byPeriod := growthTable("productivity-periods", "Productivity growth by period", "time", p.ByPeriod)
	byPeriod.Notes = []string{"The mean change from the period before, over the firms that have both."}
	for at := 1; at < len(periods); at++ {
		addGrowth(&byPeriod, periods[at].Label, p.ByPeriod, at)
	}
	s.foldedTable(f.Own(byPeriod))

	byFirm := growthTable(growthByFirm, "Productivity growth by firm", "id", p.ByFirm)
	byFirm.Notes = []string{"The change in one period, on average from the firm's first to its last."}
	order := lists.Range(0, f.Sample.Firms())
	for _, firm := range someFirms(&byFirm, order, growthByFirm) {
		addGrowth(&byFirm, f.Sample.FirmIDs[firm], p.ByFirm, firm)
	}
	s.foldedTable(f.Own(byFirm))
}

const growthByFirm = "productivity-firms"

// drawsNote says where the intervals of derived figures come from.
func (f *fit) drawsNote() string {
	switch {
	case f.Bayesian:
		return "The intervals are from joint draws of the frontier and of inefficiency."
	case f.noDraws != nil:
		return "There are no intervals, because " + f.noDraws.Error() + "."
	}
	return "The intervals are from the estimates' normal approximation, with inefficiency drawn given each draw of it."
}

func (f *fit) productivityFigure() figure {
	figure := f.own("productivity", "Productivity and its sources", "Mean log changes, added up from the first period, with pointwise 95% bands.", 2)
	time := plot.Axis{}
	for at, period := range f.Sample.Periods {
		if at%((len(f.Sample.Periods)+4)/5) != 0 {
			period.Label = ""
		}
		time.Names = append(time.Names, period.Label)
	}
	// One scale for all shows which source matters.
	scale := plot.Axis{Label: "log change"}
	for _, part := range f.productivity.Cumulative {
		var series plot.Series
		for at, i := range part.Values {
			series.X, series.Y = append(series.X, float64(at)), append(series.Y, i.Estimate)
			series.Lower, series.Upper = append(series.Lower, i.Lower), append(series.Upper, i.Upper)
		}
		if math.IsNaN(series.Y[1]) {
			continue
		}
		for _, y := range slices.Concat(series.Y, series.Lower, series.Upper) {
			if !math.IsNaN(y - y) {
				scale.Min, scale.Max = min(scale.Min, y), max(scale.Max, y)
			}
		}
		figure.Panels = append(figure.Panels, plot.Panel{Title: growthHeadings.Replace(part.Name), X: time, Series: []plot.Series{series}})
	}
	margin := 0.05 * (scale.Max - scale.Min)
	scale.Min, scale.Max = scale.Min-margin, scale.Max+margin
	for k := range figure.Panels {
		figure.Panels[k].Y = scale
	}
	return figure
}
