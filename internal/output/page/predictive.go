package page

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

// missed is strict, since about ten features are checked at once.
func missed(feature analysis.Feature) bool { return feature.Above < 0.01 || feature.Above > 0.99 }

func (f *fit) missedFeatures() []string {
	if f.check == nil {
		return nil
	}
	var names []string
	for _, feature := range f.check.Features {
		if missed(feature) {
			names = append(names, feature.Name)
		}
	}
	return names
}

func (f *fit) checkTable() report.Table {
	if f.check == nil {
		return report.Table{}
	}
	table := report.Table{Name: "predictive-check", Title: "Residuals of the data, and of data simulated from the model",
		Columns: []report.Column{report.TextColumn("feature"), report.NumberColumn("data"), report.EstimateColumn("simulated"),
			report.NumberColumn("P(simulated > data)"), report.TextColumn("reading")},
		Notes: []string{"A residual is the outcome less the frontier, so it holds noise and inefficiency. A probability under 0.01 or over 0.99, in " +
			wording.Plural(f.check.Replications, "simulation") + ", marks a feature that the model misses."}}
	for _, feature := range f.check.Features {
		var reading string
		if missed(feature) {
			reading = "missed"
		}
		table.Add(report.Text(feature.Name), report.Number(feature.Observed), intervalCell(feature.Replicated),
			report.Fixed(feature.Above, 3), report.Text(reading))
	}
	return f.Own(table)
}

func (f *fit) checkFigure() figure {
	figure := f.own("predictive-check", "The residuals' density", "If the model fits, the data's curve lies among the simulated ones.", 1)
	if f.check == nil {
		return figure
	}
	observed := plot.Density("data", f.check.Observed, math.Inf(-1), math.Inf(1))
	if len(observed.X) == 0 {
		return figure
	}
	from, to := observed.X[0], observed.X[len(observed.X)-1]
	room := (to - from) / 10
	panel := plot.Panel{X: plot.Axis{Label: "residual", Min: from - room, Max: to + room}, Y: plot.Axis{Label: "density"}}
	for _, residuals := range f.check.Replicated {
		series := plot.Density("simulated", residuals, math.Inf(-1), math.Inf(1))
		series.Mark, series.Colour = plot.Trace, plot.Grey
		panel.Series = append(panel.Series, series)
	}
	observed.Colour = 1
	panel.Series = append(panel.Series, observed)
	figure.Panels = []plot.Panel{panel}
	return figure
}
