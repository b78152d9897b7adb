// Package report turns fitted models into tables, and tables into terminal
// text, CSV, Markdown, LaTeX, HTML, .docx and .xlsx.
package report

import (
	"math"
	"strings"
	"unicode"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
)

// A Table is figures ready for any format. It holds each number twice: rounded
// for readers, and in full for CSV and .xlsx.
type Table struct {
	// Name is the stem of the table's files, and its sheet in a workbook.
	Name    string
	Title   string
	Columns []Column
	Blocks  []Block
	Notes   []string
	// Glossary explains the names in the rows, so it is left out where labels replace them.
	Glossary []string
	// Labelled marks labels of the user's own, which a terminal shows and a CSV file has in a last column.
	Labelled bool
	// Anchor is LaTeX's \label. If it is empty, that is tab: and the Name.
	Anchor string
	// Unconverged repeats the title's mark on each line of a CSV file, which has no title.
	Unconverged bool
}

// Footer heads the last block of the coefficients, which a paper sets below a rule and without its heading.
const Footer = "Sample and fit"

// A Block is rows under one heading, which may be empty.
type Block struct {
	Heading string
	Rows    [][]Cell
}

// A Column heads one Cell of each row.
type Column struct {
	Heading string
	// Label takes the Heading's place for readers, and Number stands above it in a paper. Both are optional.
	Label  string
	Number int
	// Fields name the cells' Values in CSV and .xlsx. A column of text has none.
	Fields []string
}

// A Cell is text, or some numbers and the way they are printed.
type Cell struct {
	Text string
	// Label takes the place of a name in Text, for readers.
	Label string
	Stars string
	// Interval follows Text, or stands below it where the format has room.
	Interval string
	Values   []float64
	// continues marks a cell that goes on from the one above it.
	continues bool
}

// TextColumn holds cells made by Text.
func TextColumn(heading string) Column { return Column{Heading: heading} }

// NumberColumn holds cells of one number, which files name as the heading does.
func NumberColumn(heading string) Column { return NamedColumn(heading, heading) }

// Columns returns columns of text, then columns of numbers.
func Columns(texts []string, numbers ...string) []Column {
	return append(lists.Map(texts, TextColumn), lists.Map(numbers, NumberColumn)...)
}

// NamedColumn holds cells of one number, which files name field.
func NamedColumn(heading, field string) Column {
	return Column{Heading: heading, Fields: []string{field}}
}

// EstimateColumn holds cells made by Estimate.
func EstimateColumn(heading string) Column {
	return Column{Heading: heading, Fields: []string{heading, heading + " lower", heading + " upper"}}
}

// IsText reports whether the column holds no numbers.
func (c Column) IsText() bool { return len(c.Fields) == 0 }

// Text returns a cell of text. Text("") is the blank cell of any column.
func Text(text string) Cell { return Cell{Text: text} }

// Number returns a cell printed to four significant digits.
func Number(value float64) Cell { return Cell{Text: Digits(value, 4), Values: []float64{value}} }

// Fixed returns a cell printed to so many decimals.
func Fixed(value float64, decimals int) Cell {
	return Cell{Text: unsignedZero(fixed(value, decimals)), Values: []float64{value}}
}

func unsignedZero(text string) string {
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Count returns a cell of a whole number.
func Count(n int) Cell { return Cell{Text: wording.Thousands(n), Values: []float64{float64(n)}} }

// Percent returns a cell that prints a share as a percentage.
func Percent(share float64) Cell {
	text := fixed(100*share, 1)
	if text != "" {
		text += "%"
	}
	return Cell{Text: text, Values: []float64{share}}
}

// PValue returns a cell of a probability that never prints as zero.
func PValue(p float64) Cell {
	if p < 0.001 {
		return Cell{Text: "<0.001", Values: []float64{p}}
	}
	return Fixed(p, 3)
}

// Estimate returns a cell of a value and its interval, with the digits that the
// interval's width supports.
func Estimate(value, lower, upper float64) Cell {
	print := printerFor(value, (upper-lower)/4)
	return withInterval(print, value, lower, upper)
}

// FixedEstimate is Estimate to so many decimals.
func FixedEstimate(value, lower, upper float64, decimals int) Cell {
	return withInterval(func(x float64) string { return fixed(x, decimals) }, value, lower, upper)
}

// WithError prints a value, and its standard error in parentheses. With 0 decimals it has those that the error supports.
func WithError(value, sd float64, decimals int) (text, inParentheses string) {
	print := printerFor(value, sd)
	if decimals > 0 {
		print = func(x float64) string { return fixed(x, decimals) }
	}
	return unsignedZero(print(value)), onlyIf(!math.IsNaN(sd), "("+print(sd)+")")
}

func withInterval(print func(float64) string, value, lower, upper float64) Cell {
	cell := Cell{Text: unsignedZero(print(value)), Values: []float64{value, lower, upper}}
	if !math.IsNaN(lower) && !math.IsNaN(upper) {
		cell.Interval = "[" + print(lower) + ", " + print(upper) + "]"
	}
	return cell
}

// String returns the cell on one line.
func (c Cell) String() string {
	if c.Interval == "" {
		return OneLine(c.Text) + c.Stars
	}
	return c.Text + c.Stars + " " + c.Interval
}

// Begin starts a block.
func (t *Table) Begin(heading string) { t.Blocks = append(t.Blocks, Block{Heading: heading}) }

// Add appends a row to the last block. Cells left off its end are blank, and
// those beyond the columns are dropped.
func (t *Table) Add(cells ...Cell) {
	if len(t.Blocks) == 0 {
		t.Begin("")
	}
	row := make([]Cell, len(t.Columns))
	copy(row, cells)
	last := &t.Blocks[len(t.Blocks)-1]
	last.Rows = append(last.Rows, row)
}

// Rows returns the number of rows in all blocks.
func (t Table) Rows() int {
	rows := 0
	for _, block := range t.Blocks {
		rows += len(block.Rows)
	}
	return rows
}

// OneLine replaces line breaks and other control characters, which a label from
// a data file may hold and no format can print in a cell.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
