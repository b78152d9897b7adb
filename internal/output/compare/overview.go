package compare

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

const (
	// Beyond so many models, intervals are too wide for a terminal, and standard errors take their place.
	mostWithIntervals = 3
	// An overview has at most so many rows of the frontier, and of the determinants of inefficiency.
	mostFrontierRows, mostDeterminantRows = 14, 6
)

// Overview is the part of the coefficients' table that ends a run, and fits a screen.
func Overview(fitted []report.Model) report.Table {
	c := &Comparison{Entries: lists.Map(fitted, func(m report.Model) Entry { return Entry{Model: m} }), predictor: DefaultPredictor}
	c.Style = Style{Errors: len(fitted) > mostWithIntervals, Drop: []string{"method", "firms", "loglik*", "endogeneity_chi2", "median*"}}
	if !c.any(func(e Entry) bool { return e.Sample.Rows() != fitted[0].Sample.Rows() }) {
		c.Style.Drop = append(c.Style.Drop, "observations")
	}
	table := c.Coefficients()
	table.Title = "Side by side, with 95% intervals"
	if c.Style.Errors {
		table.Title = "Side by side, with standard errors or posterior sds"
	}
	for k := range table.Columns {
		// The verdicts above the table go by the models' names.
		table.Columns[k].Label = ""
	}
	table.Columns[0].Heading = ""
	var rows [][]report.Cell
	left := 0
	for _, block := range table.Blocks {
		kept, of := block.Rows, len(block.Rows)
		switch roles := report.RolesUnder(block.Heading); {
		case slices.Contains(roles, models.Frontier):
			kept = leading(kept, mostFrontierRows)
		case slices.Contains(roles, models.Inefficiency):
			slopes := slices.DeleteFunc(kept, func(row []report.Cell) bool {
				return !strings.Contains(row[0].Text, "[") || strings.Contains(row[0].Text, "["+models.Const+"]")
			})
			kept, of = leading(slopes, mostDeterminantRows), len(slopes)
		case roles != nil && !slices.Contains(roles, models.Efficiency):
			continue
		default:
			// These rows are no parameters, so nobody types their names.
			for _, row := range kept {
				row[0].Text = row[0].Label
			}
		}
		rows, left = append(rows, kept...), left+of-len(kept)
	}
	table.Blocks, table.Glossary = []report.Block{{Rows: rows}}, nil
	name := func(e Entry) string { return e.Name }
	table.Notes = slices.Concat(c.unconvergedNote(name), c.frontierNotes(name))
	if left > 0 {
		table.Notes = append(table.Notes, "Not shown: "+wording.Plural(left, "more term")+".")
	}
	return table
}

// leading keeps at most so many rows. Of more, it leaves out the squares, products and dummies first.
func leading(rows [][]report.Cell, most int) [][]report.Cell {
	if len(rows) <= most {
		return rows
	}
	rows = slices.DeleteFunc(rows, func(row []report.Cell) bool {
		return strings.ContainsAny(row[0].Text, ":^") || strings.Contains(row[0].Text, "factor(")
	})
	return rows[:min(len(rows), most)]
}
