package report

import (
	"slices"
	"strings"
)

const (
	// A table wider than this is narrowed for a terminal.
	widestTable = 100
	widestLabel = 48
)

// sideBySide reports whether several columns hold intervals.
func (t Table) sideBySide() bool {
	return len(slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return len(c.Fields) < 3 })) > 1
}

// stacked puts the intervals of models that stand side by side in rows below
// their estimates, as papers do.
func (t Table) stacked() Table {
	if !t.sideBySide() {
		return t
	}
	return t.withRows(func(row []Cell) [][]Cell {
		upper, lower := make([]Cell, len(row)), make([]Cell, len(row))
		for j, cell := range row {
			upper[j].Text, lower[j].Text = cell.Text, cell.Interval
		}
		if !slices.ContainsFunc(lower, func(c Cell) bool { return c.Text != "" }) {
			return [][]Cell{upper}
		}
		return [][]Cell{upper, lower}
	})
}

// wrapped breaks a long sentence in the first column into rows, with the figures on the last.
func (t Table) wrapped() Table {
	return t.withRows(func(row []Cell) [][]Cell {
		if !t.Columns[0].IsText() || displayWidth(row[0].Text) <= widestLabel {
			return [][]Cell{row}
		}
		var rows [][]Cell
		for line := range strings.Lines(wrapAt(widestLabel, row[0].Text, "", "  ")) {
			next := make([]Cell, len(row))
			next[0] = Text(strings.TrimSuffix(line, "\n"))
			rows = append(rows, next)
		}
		copy(rows[len(rows)-1][1:], row[1:])
		return rows
	})
}

// withRows returns a copy of the table with each row replaced by some others.
func (t Table) withRows(replace func(row []Cell) [][]Cell) Table {
	t.Blocks = slices.Clone(t.Blocks)
	for i, block := range t.Blocks {
		t.Blocks[i].Rows = nil
		for _, row := range block.Rows {
			t.Blocks[i].Rows = append(t.Blocks[i].Rows, replace(row)...)
		}
	}
	return t
}
