// Package table reads a data file, in any format that bsfa knows, into a Table.
package table

import "slices"

// A Table is the columns of a data file that were asked for.
type Table struct {
	// Path is the file, for messages.
	Path string
	// Header names every column of the file, read or not.
	Header  []string
	Columns []Column
	Rows    int
	// Unusable names the columns asked for as Either that hold lists or records, and are left out.
	Unusable []string
	// Notes say what was guessed or skipped, such as the separator or a title.
	Notes []string
	// Doubts say where a column's labels may split one firm or group, or join two.
	Doubts []Doubt
}

// A Doubt is a warning for every model that uses a column.
type Doubt struct{ Column, Code, Message string }

// Remarks returns the notes and then the doubts, for a reader that does not tell them apart.
func (t *Table) Remarks() []string {
	remarks := slices.Clone(t.Notes)
	for _, doubt := range t.Doubts {
		remarks = append(remarks, doubt.Message)
	}
	return remarks
}

// A Column holds numbers or text, so exactly one of the two slices is set.
type Column struct {
	// Name is as it was asked for, which may differ from the file's in case.
	Name string
	// Label is what a Stata file says the column is.
	Label string
	// Numbers has NaN for a missing value.
	Numbers []float64
	// Text has "" for a missing value.
	Text []string
	// Precision is that of the Numbers in the file.
	Precision Precision
}

// Options settle what cannot be guessed from a file. They are keys of [data].
type Options struct {
	Sheet     string
	Separator string
	Decimal   string
	Thousands string
	Encoding  string
	// HeaderRow counts from 1, and is 0 for a file with no names. nil finds it.
	HeaderRow *int
	// Columns names the columns in order, in place of any names in the file.
	Columns []string
	// LastRow is the last line or sheet row that holds data; 0 reads to the end.
	LastRow int
	// DateOrder is "dmy" or "mdy", for dates such as 01/02/2024.
	DateOrder string
	// Missing lists further spellings of a missing value.
	Missing []string
}

// A Request names the columns to read. With no names, all are read.
type Request struct {
	// Numbers must hold numbers; a cell that does not is refused by row.
	Numbers []string
	// Labels are read as text, as the file spells them: ids, time, factors.
	Labels []string
	// Either are read as numbers if every cell is one, and otherwise as text.
	Either []string
}

// Numbers returns the column read as numbers under a name, or nil.
func (t *Table) Numbers(name string) []float64 {
	for _, column := range t.Columns {
		if column.Name == name && column.Numbers != nil {
			return column.Numbers
		}
	}
	return nil
}

// Precision returns that of the column read as numbers under a name.
func (t *Table) Precision(name string) Precision {
	for _, column := range t.Columns {
		if column.Name == name && column.Numbers != nil {
			return column.Precision
		}
	}
	return Double
}

// Text returns the column read as text under a name, or nil.
func (t *Table) Text(name string) []string {
	for _, column := range t.Columns {
		if column.Name == name && column.Text != nil {
			return column.Text
		}
	}
	return nil
}
