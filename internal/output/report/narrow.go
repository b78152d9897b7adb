package report

// This file reshapes a table for readers, and to fit a terminal or a page.

import (
	"cmp"
	"slices"
	"strings"
)

// ForReaders puts the labels in place of the names that files have.
func (t Table) ForReaders() Table {
	t.Glossary, t.Columns = nil, slices.Clone(t.Columns)
	for j, column := range t.Columns {
		t.Columns[j].Heading, t.Columns[j].Label = cmp.Or(column.Label, column.Heading), ""
	}
	return t.withRows(func(row []Cell) [][]Cell {
		row = slices.Clone(row)
		for j, cell := range row {
			row[j].Text, row[j].Label = cmp.Or(cell.Label, cell.Text), ""
		}
		return [][]Cell{row}
	})
}

// Compared counts the columns that hold intervals.
func (t Table) Compared() int {
	return len(slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return len(c.Fields) < 3 }))
}

// stacked puts the intervals of models that stand side by side in rows below
// their estimates, as papers do.
func (t Table) stacked() Table {
	if t.Compared() < 2 {
		return t
	}
	return t.withRows(func(row []Cell) [][]Cell {
		upper, lower := slices.Clone(row), make([]Cell, len(row))
		for j, cell := range row {
			upper[j].Interval, lower[j] = "", Cell{Text: cell.Interval, continues: true}
		}
		if !slices.ContainsFunc(lower, func(c Cell) bool { return c.Text != "" }) {
			return [][]Cell{upper}
		}
		return [][]Cell{upper, lower}
	})
}

// wrapped breaks a long text in the first column into rows. It goes on beside the
// intervals of a stacked table, and otherwise the figures are on its last row.
func (t Table) wrapped(width int) Table {
	t = t.withRows(func(row []Cell) [][]Cell { return [][]Cell{slices.Clone(row)} })
	for b := 0; b < len(t.Blocks) && t.Columns[0].IsText(); b++ {
		var rows [][]Cell
		for rest := t.Blocks[b].Rows; len(rest) > 0; {
			own := rest[:1]
			if len(rest) > 1 && rest[1][0].continues {
				own = rest[:2]
			}
			rows, rest = append(rows, wrappedRows(own, width)...), rest[len(own):]
		}
		t.Blocks[b].Rows = rows
	}
	return t
}

func wrappedRows(own [][]Cell, width int) (rows [][]Cell) {
	if displayWidth(own[0][0].Text) <= width {
		return own
	}
	lines := wrappedLines(width, own[0][0].Text, "  ")
	for range len(lines) - len(own) {
		rows = append(rows, make([]Cell, len(own[0])))
	}
	rows = append(rows, own...)
	for i, line := range lines {
		rows[i][0] = Cell{Text: line, continues: i > 0}
	}
	return rows
}

func wrappedLines(width int, text, indent string) []string {
	return strings.Split(strings.TrimSuffix(wrapAt(width, text, "", indent), "\n"), "\n")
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

// headingLines breaks a column's heading to the width of its cells, as far as its words allow.
func (t Table) headingLines(j int) []string {
	width := max(t.cellWidth(j), 10)
	name, isMarked := strings.CutSuffix(t.Columns[j].Heading, " ("+NotConverged+")")
	if !isMarked {
		return wrappedLines(width, name, "")
	}
	return append(wrappedLines(width, name, ""), wrappedLines(width, NotConverged, "")...)
}

func (t Table) cellWidth(j int) (widest int) {
	for _, block := range t.Blocks {
		for _, row := range block.Rows {
			widest = max(widest, displayWidth(row[j].String()))
		}
	}
	return widest
}

// width counts the characters across a table, with its headings broken and two between its columns.
func (t Table) width() (total int) {
	for j := range t.Columns {
		widest := t.cellWidth(j)
		for _, line := range t.headingLines(j) {
			widest = max(widest, displayWidth(line))
		}
		total += widest + 2
	}
	return total
}

// panels shares the columns of figures evenly among the fewest tables that are each narrow enough.
// All have the leading columns of text, and the last has the notes. It is for a table that is not yet stacked.
func (t Table) panels(fits func(Table) bool) []Table {
	lead := max(slices.IndexFunc(t.Columns, func(c Column) bool { return !c.IsText() }), 1)
	count := len(t.Columns) - lead
	for parts := 1; parts <= count; parts++ {
		var panels []Table
		for part := range parts {
			panels = append(panels, t.withColumns(lead, lead+(part*count+parts-1)/parts, lead+((part+1)*count+parts-1)/parts))
		}
		if parts == 1 {
			panels[0] = t
		}
		if slices.ContainsFunc(panels, func(panel Table) bool { return !fits(panel) }) {
			continue
		}
		for part := range parts - 1 {
			panels[part].Notes, panels[part].Glossary = nil, nil
		}
		return panels
	}
	return []Table{t}
}

// withColumns keeps the leading columns and those from first up to end, and the rows that have something in those.
func (t Table) withColumns(lead, first, end int) Table {
	t.Columns = slices.Concat(t.Columns[:lead], t.Columns[first:end])
	t = t.withRows(func(row []Cell) [][]Cell {
		if !slices.ContainsFunc(row[first:end], func(c Cell) bool { return c.Text != "" }) {
			return nil
		}
		return [][]Cell{slices.Concat(row[:lead], row[first:end])}
	})
	t.Blocks = slices.DeleteFunc(t.Blocks, func(b Block) bool { return b.Rows == nil })
	return t
}

// pages cuts a table into pieces of at most so many lines, never between a row and what continues it.
// The last piece has the notes, which take so many lines.
func (t Table) pages(most, notes int) []Table {
	left := t.lines() + notes
	each := min(most, left/max((left+most-1)/most, 1)+8)
	bare := t
	bare.Blocks, bare.Notes = nil, nil
	pages := []Table{bare}
	for _, block := range t.Blocks {
		for i, row := range block.Rows {
			page := &pages[len(pages)-1]
			lines := page.lines()
			// The start of a block is the better place, if the rest then fits.
			isDue := lines >= each-2 || i == 0 && left <= most && lines > most/3
			if lines+left > most && isDue && !row[0].continues {
				pages = append(pages, bare)
				page = &pages[len(pages)-1]
			}
			if i == 0 || page.Blocks == nil {
				page.Begin(block.Heading)
			}
			page.Add(row...)
			left--
			if i == 0 && block.Heading != "" {
				left--
			}
		}
	}
	pages[len(pages)-1].Notes = t.Notes
	return pages
}

// lines counts the rows and the headings of the blocks.
func (t Table) lines() int {
	return t.Rows() + len(slices.DeleteFunc(slices.Clone(t.Blocks), func(b Block) bool { return b.Heading == "" }))
}
