package report

import (
	"fmt"
	"slices"
	"strings"
)

// A gridRow is a line of a table as a word processor has it, with a paper's three rules.
type gridRow struct {
	cells                []gridCell
	isHead, isHeading    bool
	ruleAbove, ruleBelow bool
	// keepsNext marks a row that a page must not end with.
	keepsNext bool
}

// A gridCell is text, then stars, then what comes after them.
type gridCell struct {
	text, stars, after string
	// align is left, center or right.
	align string
	span  int
}

func (t Table) grid() []gridRow {
	line := func(cell func(j int) gridCell) (row gridRow) {
		for j, column := range t.Columns {
			made := cell(j)
			made.span, made.align = 1, "right"
			if column.IsText() {
				made.align = "left"
			} else if t.centred(j) {
				made.align = "center"
			}
			row.cells = append(row.cells, made)
		}
		return row
	}
	rows := []gridRow{line(func(j int) gridCell { return gridCell{text: t.Columns[j].Heading} })}
	if slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Number > 0 }) {
		rows = slices.Insert(rows, 0, line(func(j int) (cell gridCell) {
			if number := t.Columns[j].Number; number > 0 {
				cell.text = fmt.Sprintf("(%d)", number)
			}
			return cell
		}))
	}
	for i := range rows {
		rows[i].isHead, rows[i].keepsNext = true, true
	}
	rows[0].ruleAbove, rows[len(rows)-1].ruleBelow = true, true
	for _, block := range t.Blocks {
		if block.Heading == Footer {
			rows[len(rows)-1].ruleBelow = true
		} else if block.Heading != "" {
			rows = append(rows, gridRow{cells: []gridCell{{text: block.Heading, align: "left", span: len(t.Columns)}}, isHeading: true, keepsNext: true})
		}
		for i, row := range block.Rows {
			rows[len(rows)-1].keepsNext = rows[len(rows)-1].keepsNext || row[0].continues || block.Heading == Footer && i > 0
			rows = append(rows, line(func(j int) gridCell {
				cell := row[j]
				if t.Columns[j].IsText() || cell.Values == nil && !cell.continues {
					return gridCell{text: cell.Text}
				}
				return gridCell{text: strings.ReplaceAll(cell.Text, "-", "−"), stars: cell.Stars, after: strings.ReplaceAll(cell.Interval, "-", "−")}
			}))
		}
	}
	rows[len(rows)-1].ruleBelow = true
	return rows
}
