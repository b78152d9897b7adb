package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
)

// A Firm is one firm's efficiency.
type Firm struct {
	// Index is in the Sample's FirmIDs.
	Index int
	// Efficiency is the weighted mean over the firm's rows.
	Efficiency float64
	// Row is the firm's latest.
	Row int
}

// RankedFirms lists the firms from the most efficient down, and reports whether
// any firm's efficiency differs between its rows. Firms without one are left out.
func (m Model) RankedFirms() (firms []Firm, varies bool) { return m.RankedBy("efficiency") }

// RankedBy is RankedFirms for any column of efficiencies.
func (m Model) RankedBy(column string) (firms []Firm, varies bool) {
	efficiency := m.Column(column)
	if efficiency == nil {
		return nil, false
	}
	for index, rows := range m.Sample.RowsByFirm() {
		firm, total := Firm{Index: index, Row: rows[0]}, 0.0
		for _, row := range rows {
			total += m.weight(row)
		}
		for _, row := range rows {
			firm.Efficiency += m.weight(row) * efficiency[row] / total
			varies = varies || math.Abs(efficiency[row]-efficiency[rows[0]]) > 1e-12
			if m.Sample.Period == nil || m.Sample.Period[row] > m.Sample.Period[firm.Row] {
				firm.Row = row
			}
		}
		if !math.IsNaN(firm.Efficiency) {
			firms = append(firms, firm)
		}
	}
	slices.SortStableFunc(firms, func(a, b Firm) int { return cmp.Compare(b.Efficiency, a.Efficiency) })
	return firms, varies
}

func (m Model) weight(row int) float64 {
	if m.Sample.Weights == nil {
		return 1
	}
	return m.Sample.Weights[row]
}

// Unit is what the model's firms are called: rows, when the data has no id.
func (m Model) Unit() string {
	if m.Sample.HasID {
		return "firm"
	}
	return "row"
}

// Interval returns the 95% interval of a row's efficiency.
func (m Model) Interval(row int) (lower, upper float64) {
	lowers, uppers := m.Column("lower"), m.Column("upper")
	if lowers == nil || uppers == nil {
		return math.NaN(), math.NaN()
	}
	return lowers[row], uppers[row]
}

// MeanEfficiency is the weighted mean of the efficiency column over rows, or NaN without one.
func (m Model) MeanEfficiency() float64 {
	if efficiency := m.Column("efficiency"); efficiency != nil {
		return stat.Mean(efficiency, m.Sample.Weights)
	}
	return math.NaN()
}

// Quantiles are those of a column over the rows, with any weights.
func (m Model) Quantiles(column []float64, levels ...float64) []float64 {
	column = slices.Clone(column)
	if m.Sample.Weights == nil {
		return diagnostics.Quantiles(column, levels...)
	}
	weights := slices.Clone(m.Sample.Weights)
	stat.SortWeighted(column, weights)
	return lists.Map(levels, func(level float64) float64 {
		// Rounding in the sum of the weights could leave 1 out of reach.
		return stat.Quantile(min(level, 1-1e-12), stat.Empirical, column, weights)
	})
}

// extremes returns so many of the most and of the least efficient firms.
func (m Model) extremes(each int) Table {
	firms, varies := m.RankedFirms()
	table := Table{Columns: []Column{TextColumn(""), NumberColumn("rank"), TextColumn(m.Unit()), EstimateColumn("efficiency")}}
	table.Columns[3].Heading = "efficiency [95% interval]"
	if varies {
		// Intervals of rows do not average to the interval of a firm, so one row's is shown.
		table.Columns = slices.Insert(table.Columns, 3, NamedColumn("firm's mean", "mean"), TextColumn("last period"))
	}
	efficiency := m.Column("efficiency")
	for i, firm := range firms {
		if i >= each && i < len(firms)-each {
			continue
		}
		var end string
		if i == 0 {
			end = "most efficient"
		} else if i == len(firms)-1 {
			end = "least efficient"
		}
		row := []Cell{Text(end), Count(i + 1), Text(m.Sample.FirmIDs[firm.Index])}
		if varies {
			seen := "row " + wording.Thousands(m.Sample.Row[firm.Row])
			if m.Sample.Period != nil {
				seen = m.Sample.Periods[m.Sample.Period[firm.Row]].Label
			}
			row = append(row, Fixed(firm.Efficiency, 3), Text(seen))
		}
		lower, upper := m.Interval(firm.Row)
		table.Add(append(row, FixedEstimate(efficiency[firm.Row], lower, upper, 3))...)
	}
	return table
}
