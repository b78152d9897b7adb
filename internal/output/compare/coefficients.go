package compare

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

// Coefficients sets the models' estimates side by side. The reduced forms are
// left to each model's own table.
func (c *Comparison) Coefficients() report.Table {
	table := report.Table{Name: "coefficients", Title: "Estimates with 95% intervals",
		Columns: []report.Column{report.TextColumn("parameter")}}
	var rows []quantity
	byModel := make([][]quantity, len(c.Entries))
	for k, entry := range c.Entries {
		table.Columns = append(table.Columns, report.EstimateColumn(entry.Label()))
		byModel[k] = entry.quantities()
		if held := entry.Held(); held != "" {
			table.Notes = append(table.Notes, entry.Name+" holds "+held+".")
		}
		for _, q := range byModel[k] {
			if !slices.ContainsFunc(rows, q.sharesRow) && report.Family(q.name) != "pi" {
				rows = append(rows, q)
			}
			if q.note != "" && !slices.Contains(table.Notes, q.note) {
				table.Notes = append(table.Notes, q.note)
			}
		}
	}
	keptApart := false
	for _, block := range report.BlockNames() {
		begun := false
		for _, row := range rows {
			if row.block != block {
				continue
			}
			if !begun {
				table.Begin(block)
				begun = true
			}
			cells := []report.Cell{report.Text(row.name)}
			if slices.ContainsFunc(rows, func(q quantity) bool { return q.name == row.name && q.scale != row.scale }) {
				cells[0].Text += " (" + row.scale + ")"
				keptApart = true
			}
			for _, quantities := range byModel {
				cell := report.Text("")
				if at := slices.IndexFunc(quantities, row.sharesRow); at >= 0 {
					cell = report.Estimate(quantities[at].value, quantities[at].lower, quantities[at].upper)
				}
				cells = append(cells, cell)
			}
			table.Add(cells...)
		}
	}
	if keptApart {
		table.Notes = append(table.Notes, "A parameter that is on different scales has a row for each, with the scale in brackets.")
	}
	table.Notes = append(table.Notes, c.frontierNotes()...)
	return table
}

func (q quantity) sharesRow(other quantity) bool {
	return q.name == other.name && q.scale == other.scale
}

// frontierNotes says where one row's coefficients answer different questions.
func (c *Comparison) frontierNotes() []string {
	var notes, spatial []string
	terms := func(e Entry) []string { return slices.Sorted(slices.Values(e.Sample.Frontier.Names())) }
	if slices.ContainsFunc(c.Entries, func(e Entry) bool { return !slices.Equal(terms(e), terms(c.Entries[0])) }) {
		notes = append(notes, "The frontiers differ in their terms, so one beta need not mean the same in each.")
	}
	for _, entry := range c.Entries {
		if _, has := entry.Estimate("rho"); has {
			spatial = append(spatial, entry.Name)
		}
	}
	if len(spatial) > 0 {
		notes = append(notes, "In "+wording.List(spatial)+", beta leaves out the feedback through neighbours: see the marginal effects.")
	}
	return notes
}
