package compare

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// Coefficients sets the models' estimates side by side, in the comparison's Style.
func (c *Comparison) Coefficients() report.Table {
	table := report.Table{Name: "coefficients", Title: c.Style.title(), Columns: []report.Column{{Heading: "parameter", Label: " "}},
		Labelled: c.any(Entry.HasLabels)}
	byModel := make([][]quantity, len(c.Entries))
	for k, entry := range c.Entries {
		table.Columns = append(table.Columns, c.Style.column(entry, k+1))
		parameters := entry.quantities()
		byModel[k] = slices.Concat(entry.efficiencies(c.predictor, parameters), parameters)
	}
	table.Notes = slices.Concat(c.unconvergedNote(Entry.Caption), c.outcomeNote(),
		c.Style.legend(c.any(func(e Entry) bool { return e.Bayesian }), c.any(func(e Entry) bool { return !e.Bayesian })))
	var shown []quantity
	hidden := 0
	rows := distinctRows(slices.Concat(byModel...))
	for _, group := range report.Groups {
		begun := false
		for _, row := range rows {
			if !slices.Contains(group.Roles, row.Role) {
				continue
			}
			name, isParameter := rowCell(row, rows), row.Role != models.Efficiency
			if !c.Style.shows(rowName{name.Text, name.Label, group.Name}, isParameter) {
				if isParameter {
					hidden++
				}
				continue
			}
			if !begun {
				table.Begin(group.Name)
				begun = true
			}
			cells := []report.Cell{name}
			for k, quantities := range byModel {
				cell := report.Text("")
				if at := slices.IndexFunc(quantities, row.sharesRow); at >= 0 {
					cell, shown = c.Style.cell(quantities[at], c.Entries[k].Result.Converged), append(shown, quantities[at])
				}
				cells = append(cells, cell)
			}
			table.Add(cells...)
			if name.Text != row.Name {
				table.Glossary = addOnce(table.Glossary, "A parameter that is on different scales has a row for each, with the scale in brackets.")
			}
		}
	}
	c.explain(&table, shown, hidden)
	c.addFooter(&table)
	return table
}

func distinctRows(all []quantity) (rows []quantity) {
	for _, q := range all {
		if !slices.ContainsFunc(rows, q.sharesRow) {
			rows = append(rows, q)
		}
	}
	return rows
}

// rowCell names a row, with its scale where another row has the same name.
func rowCell(row quantity, rows []quantity) report.Cell {
	cell := report.Cell{Text: row.Name, Label: row.label}
	if row.Scale != "" && slices.ContainsFunc(rows, func(q quantity) bool { return q.Name == row.Name && q.Scale != row.Scale }) {
		cell.Text, cell.Label = cell.Text+" ("+row.Scale+")", cell.Label+" ("+row.Scale+")"
	}
	return cell
}

func addOnce(texts []string, text string) []string {
	if text == "" || slices.Contains(texts, text) {
		return texts
	}
	return append(texts, text)
}

func (c *Comparison) unconvergedNote(name func(Entry) string) []string {
	if unconverged := c.those(func(e Entry) bool { return !e.Result.Converged }); len(unconverged) > 0 {
		return []string{report.NotConverged + ": " + wording.List(lists.Map(unconverged, name)) + ". Do not rely on those figures."}
	}
	return nil
}

func (c *Comparison) those(wanted func(Entry) bool) []Entry {
	return slices.DeleteFunc(slices.Clone(c.Entries), func(e Entry) bool { return !wanted(e) })
}

func (c *Comparison) outcomeNote() []string {
	outcomes := slices.Compact(lists.Map(c.Entries, func(e Entry) string { return e.Labels.Term(e.Sample.Outcome.Name) }))
	if len(outcomes) != 1 || c.any(func(e Entry) bool { return e.Sample.Distance != nil }) {
		return nil
	}
	return []string{"The dependent variable is " + outcomes[0] + "."}
}

// explain adds the notes on the rows that are shown, and on those that are not.
func (c *Comparison) explain(table *report.Table, shown []quantity, hidden int) {
	var medians []string
	for _, q := range shown {
		table.Glossary = addOnce(table.Glossary, q.Note)
		if q.isMedian {
			stem, _, _ := strings.Cut(q.label, ":")
			medians = addOnce(medians, "“"+stem+"”")
		}
	}
	if medians != nil {
		table.Notes = append(table.Notes, "A Bayesian "+wording.Or(medians)+" that is converted from another scale is a median.")
	}
	for _, entry := range c.Entries {
		if held := entry.Held(); held != "" {
			table.Notes = append(table.Notes, entry.Caption()+" holds "+entry.HeldInWords()+".")
		}
		if imposed := entry.Spec.Impose; len(imposed) > 0 {
			table.Notes = append(table.Notes, entry.Caption()+" imposes "+wording.List(imposed)+".")
		}
	}
	table.Notes = append(table.Notes, c.frontierNotes(Entry.Caption)...)
	if hidden > 0 {
		table.Notes = append(table.Notes, "Not shown: "+wording.Plural(hidden, "row")+" of estimates.")
	}
}

// frontierNotes says where one row's coefficients answer different questions.
func (c *Comparison) frontierNotes(name func(Entry) string) (notes []string) {
	terms := func(e Entry) []string { return slices.Sorted(slices.Values(e.Sample.Frontier.Names())) }
	if c.any(func(e Entry) bool { return !slices.Equal(terms(e), terms(c.Entries[0])) }) {
		notes = append(notes, "The frontiers differ in their terms, so one coefficient need not mean the same in each.")
	}
	if spatial := c.those(func(e Entry) bool { return e.Layout.Has(models.Spillover) }); len(spatial) > 0 {
		notes = append(notes, "In "+wording.List(lists.Map(spatial, name))+", the frontier's coefficients leave out the feedback through neighbours, which the marginal effects count.")
	}
	return notes
}
