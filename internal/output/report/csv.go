package report

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

// A field is one cell of a CSV file or a sheet: text, a number, or neither.
type field struct {
	text   string
	number float64
}

func textField(text string) field { return field{text, math.NaN()} }

// records flattens a table to a header and rows of single values. Blocks with
// headings become a first column.
func (t Table) records() [][]field {
	hasBlocks := slices.ContainsFunc(t.Blocks, func(b Block) bool { return b.Heading != "" })
	var header []field
	if hasBlocks {
		header = append(header, textField("block"))
	}
	for _, column := range t.Columns {
		if column.IsText() {
			header = append(header, textField(column.Heading))
		}
		for _, name := range column.Fields {
			header = append(header, textField(name))
		}
	}
	if t.Unconverged {
		header = append(header, textField("status"))
	}
	if t.Labelled {
		header = append(header, textField("label"))
	}
	records := [][]field{header}
	for _, block := range t.Blocks {
		for _, row := range block.Rows {
			// A file's columns of numbers have no room for the footer's words.
			if block.Heading == Footer && !slices.ContainsFunc(row, func(c Cell) bool { return c.Values != nil }) {
				continue
			}
			record := make([]field, 0, len(header))
			if hasBlocks {
				record = append(record, textField(block.Heading))
			}
			for j, column := range t.Columns {
				record = append(record, row[j].fields(column)...)
			}
			if t.Unconverged {
				record = append(record, textField(NotConverged))
			}
			if t.Labelled {
				record = append(record, textField(row[0].Label))
			}
			records = append(records, record)
		}
	}
	return records
}

// A FlatColumn is one column of a table as its CSV file has it.
type FlatColumn struct {
	Name    string
	IsText  bool
	Text    []string
	Numbers []float64
}

// Flat returns the table by columns of single values.
func (t Table) Flat() (columns []FlatColumn) {
	records := t.records()
	for j, heading := range records[0] {
		column := FlatColumn{Name: heading.text}
		for _, record := range records[1:] {
			column.IsText = column.IsText || record[j].text != ""
			column.Text, column.Numbers = append(column.Text, record[j].text), append(column.Numbers, record[j].number)
		}
		columns = append(columns, column)
	}
	return columns
}

func (c Cell) fields(column Column) []field {
	if column.IsText() {
		return []field{textField(c.Text)}
	}
	fields := make([]field, len(column.Fields))
	for k := range fields {
		fields[k].number = math.NaN()
		if k < len(c.Values) {
			fields[k].number = c.Values[k]
		}
	}
	return fields
}

// WriteCSV writes tables at full precision. One table is plain CSV; of several,
// each has its title above it and a blank line below.
func WriteCSV(w io.Writer, tables ...Table) error {
	var lines [][]string
	for _, t := range tables {
		if len(tables) > 1 {
			lines = append(lines, []string{table.KeepText(t.Title)})
		}
		for _, record := range t.records() {
			line := make([]string, len(record))
			for k, value := range record {
				line[k] = table.KeepText(value.text)
				if !math.IsNaN(value.number) {
					line[k] = strconv.FormatFloat(value.number, 'g', -1, 64)
				}
			}
			lines = append(lines, line)
		}
		if len(tables) > 1 {
			lines = append(lines, nil)
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}
