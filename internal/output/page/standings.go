package page

import (
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// standingsTable is the regulator's, less the totals that only its file has.
func (f *fit) standingsTable() report.Table {
	s := f.standings
	if s == nil {
		return report.Table{}
	}
	table := report.Table{Name: "potential", Title: "What each " + f.Unit() + " could do better", Columns: []report.Column{report.TextColumn(f.Unit())},
		Notes: []string{"Relative is to the " + f.Unit() + " that ranks first, so a bound above 1 says that this one may be the better.", f.potentialNote()}}
	if f.Layout.Classes() != nil {
		table.Notes = append(table.Notes, "Each is measured against its own class's frontier. The model's firms.csv has the probabilities of the classes.")
	}
	for _, figure := range s.Efficiencies {
		table.Columns = append(table.Columns, figureColumn(strings.NewReplacer("efficiency_last", "last period", "efficiency_", "").Replace(figure.Name), figure))
	}
	var potentials []analysis.Measure
	for _, figure := range s.Potentials {
		if !strings.HasPrefix(figure.Name, "potential_total") {
			potentials, table.Columns = append(potentials, figure), append(table.Columns, figureColumn(figure.Name, figure))
		}
	}
	for _, firm := range someFirms(&table, f.ranking(), "firms") {
		row := []report.Cell{report.Text(f.Sample.FirmIDs[firm])}
		for _, figure := range s.Efficiencies {
			row = append(row, efficiencyCell(figure.Values[firm]))
		}
		for _, figure := range potentials {
			row = append(row, intervalCell(figure.Values[firm]))
		}
		table.Add(row...)
	}
	return f.Own(table)
}

func (f *fit) potentialNote() string {
	if len(f.standings.Potentials) == 0 {
		return "The potential in the outcome's own units needs to know that the outcome is a log: write it as log(Y), or give roles."
	}
	note := "Potential is " + map[string]string{
		models.Production: "the output that full efficiency would add", models.Cost: "the cost that full efficiency would save",
		models.InputDistance: "how much of each input full efficiency would save", models.OutputDistance: "how much of each output full efficiency would add",
	}[f.Sample.Type()]
	if f.Sample.IsPanel() {
		note += " in the firm's last period"
	}
	if f.Layout.Has(models.Spillover) {
		note += ", with its neighbours' outcomes held fixed"
	}
	return note + ", in the data's own units."
}

// figureColumn names its fields as the figure's own Columns.
func figureColumn(heading string, figure analysis.Measure) report.Column {
	return report.Column{Heading: heading, Fields: []string{figure.Name, figure.Name + "_lower", figure.Name + "_upper"}}
}

// someFirms returns the firms for a table of a paper. Of very many it returns the ends, and notes which file has them all.
func someFirms(table *report.Table, order []int, file string) []int {
	const most, each = 2000, mostPageRows / 3
	if len(order) <= most {
		return order
	}
	table.Notes = append(table.Notes, "These are the first and last "+wording.Thousands(each)+" of "+wording.Thousands(len(order))+"; the model's "+file+".csv has them all.")
	return append(order[:each:each], order[len(order)-each:]...)
}

// firmColumns returns those of firms.csv, in the order of Sample.FirmIDs.
func (f *fit) firmColumns() []models.Column {
	efficiency, rank := analysis.Measure{Name: "efficiency"}, analysis.Measure{Name: "rank"}
	best := models.Column{Name: "best_tenth"}
	for _, firm := range f.firms {
		efficiency.Values, best.Values = append(efficiency.Values, firm.Efficiency), append(best.Values, firm.BestTenth)
		rank.Values = append(rank.Values, analysis.Interval{Estimate: float64(firm.Rank), SD: math.NaN(), Lower: firm.RankLower, Upper: firm.RankUpper})
	}
	own := columnsOf(efficiency, rank)
	// The first release named these bounds with a space, and scripts read them so.
	var released []models.Column
	for _, column := range own {
		released = append(released, models.Column{Name: strings.Replace(column.Name, "_", " ", 1), Values: column.Values})
	}
	return slices.Concat(released, []models.Column{best, own[1], own[2], own[4], own[5]}, columnsOf(f.standings.Efficiencies...), columnsOf(f.standings.Potentials...), f.classColumns())
}

// classColumns has each firm's probability of each latent class, as a mean over its rows.
func (f *fit) classColumns() (columns []models.Column) {
	for _, class := range f.Layout.Classes() {
		name := models.Probability(class)
		columns = append(columns, models.Column{Name: name, Values: terms.FirmMeans(f.Sample, f.Column(name))})
	}
	return columns
}

func columnsOf(figures ...analysis.Measure) (columns []models.Column) {
	for _, figure := range figures {
		columns = append(columns, figure.Columns()...)
	}
	return columns
}
