package compare

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// Coefficients sets the models' estimates side by side.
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
			if !slices.ContainsFunc(rows, q.sharesRow) {
				rows = append(rows, q)
			}
			if q.Note != "" && !slices.Contains(table.Notes, q.Note) {
				table.Notes = append(table.Notes, q.Note)
			}
		}
	}
	keptApart := false
	for _, group := range report.Groups {
		begun := false
		for _, row := range rows {
			if !slices.Contains(group.Roles, row.Role) {
				continue
			}
			if !begun {
				table.Begin(group.Name)
				begun = true
			}
			cells := []report.Cell{report.Text(row.Name)}
			if row.Scale != "" && slices.ContainsFunc(rows, func(q quantity) bool { return q.Name == row.Name && q.Scale != row.Scale }) {
				cells[0].Text += " (" + row.Scale + ")"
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

// frontierNotes says where one row's coefficients answer different questions.
func (c *Comparison) frontierNotes() []string {
	var notes, spatial []string
	terms := func(e Entry) []string { return slices.Sorted(slices.Values(e.Sample.Frontier.Names())) }
	if slices.ContainsFunc(c.Entries, func(e Entry) bool { return !slices.Equal(terms(e), terms(c.Entries[0])) }) {
		notes = append(notes, "The frontiers differ in their terms, so one beta need not mean the same in each.")
	}
	for _, entry := range c.Entries {
		if entry.Layout.Has(models.Spillover) {
			spatial = append(spatial, entry.Name)
		}
	}
	if len(spatial) > 0 {
		notes = append(notes, "In "+wording.List(spatial)+", beta leaves out the feedback through neighbours: see the marginal effects.")
	}
	return notes
}
