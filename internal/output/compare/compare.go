// Package compare sets fitted models side by side: their coefficients, their
// efficiencies and ranks, and how well they fit.
package compare

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// A Comparison is what can be said of several models together.
type Comparison struct {
	Entries     []Entry
	Predictions []Prediction
	Pairs       []Pair
	Contests    []Contest
	Warnings    report.Warnings
	Style       Style
	// Twins returns the models that are fitted both ways. Its first call may read draws.
	Twins func() []Twins

	predictor string
	matching  matching
}

// New compares models on a predictor, which is a column of efficiency.csv.
func New(entries []Entry, predictor string) *Comparison {
	c := &Comparison{Entries: entries, predictor: predictor, matching: matchingOf(entries)}
	if slices.ContainsFunc(entries, func(e Entry) bool { return e.Stored.DataHash != entries[0].Stored.DataHash }) {
		c.warn("", "different_data", "The models were fitted to different data files, whose rows are matched by %s. "+
			"Make sure that those mean the same in each.", c.matching)
	}
	c.Twins = sync.OnceValue(c.findTwins)
	c.predict(predictor)
	c.pair()
	c.holdContests()
	return c
}

// TableNames lists the tables that a Comparison may give, in order.
func TableNames() []string {
	return []string{"coefficients", "efficiency", "correlations", "twins", "rank-moves", "laws", "loo", "criteria"}
}

// Tables returns the named tables, or all of them, less those with nothing to show.
func (c *Comparison) Tables(names []string) []report.Table {
	tables := []report.Table{c.Coefficients(), c.Distribution(), c.Correlations(), c.Methods(), c.Moves(), c.Laws(), c.LOO(), c.Criteria()}
	for i := range tables {
		c.Head(&tables[i])
	}
	return slices.DeleteFunc(tables, func(t report.Table) bool {
		return t.Rows() == 0 || names != nil && !slices.Contains(names, t.Name)
	})
}

// Head gives the models their headings, wherever a table has their names.
func (c *Comparison) Head(table *report.Table) {
	headings := map[string]string{}
	for _, entry := range c.Entries {
		headings[entry.Label()] = entry.Heading()
	}
	for j, column := range table.Columns {
		table.Columns[j].Label = cmp.Or(column.Label, headings[column.Heading])
		for _, block := range table.Blocks {
			for _, row := range block.Rows {
				if column.Heading == "model" || column.Heading == "against" {
					row[j].Label = headings[row[j].Text]
				}
			}
		}
	}
}

func (c *Comparison) warn(model, code, format string, args ...any) {
	c.Warnings.Add(model, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}
