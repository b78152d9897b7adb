// Package export gives results to other programs: as JSON, and as Parquet files.
package export

import (
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// interfaceVersion rises only if a key is removed or changes its meaning.
const interfaceVersion = 1

// A Document is the last line that a command prints under --json.
type Document struct {
	Event     string `json:"event"`
	Interface int    `json:"interface"`
	Version   string `json:"version"`
	// Status is the program's exit status.
	Status int    `json:"status"`
	Error  *Error `json:"error,omitempty"`

	Folder string   `json:"folder,omitempty"`
	Models []Model  `json:"models"`
	Tables []Table  `json:"tables"`
	Notes  []string `json:"notes"`
	// Warnings concern no one model.
	Warnings []Warning `json:"warnings"`
}

// An Error is what ended a command. Place is a file and line, and Key a config's.
type Error struct {
	Place   string `json:"place"`
	Key     string `json:"key"`
	Message string `json:"message"`
}

// A Warning has a Code that is stable.
type Warning struct {
	Code    string   `json:"code"`
	Message string   `json:"message"`
	Models  []string `json:"models"`
}

// Fail records an error.
func (d *Document) Fail(err error) {
	d.Error = &Error{Message: err.Error()}
	var input *problem.Input
	if errors.As(err, &input) && input.Error() == err.Error() {
		d.Error = &Error{input.Place, input.Key, input.Message}
	}
}

// Warn adds warnings.
func (d *Document) Warn(warnings report.Warnings) {
	for _, w := range warnings {
		d.Warnings = append(d.Warnings, Warning{w.Code, w.Message, list(w.Models)})
	}
}

// AddTables adds tables at full precision.
func (d *Document) AddTables(tables ...report.Table) {
	for _, table := range tables {
		d.Tables = append(d.Tables, tableOf(table))
	}
}

// Write prints the document on one line.
func (d Document) Write(w io.Writer) error {
	d.Event, d.Interface = "result", interfaceVersion
	d.Models, d.Tables, d.Notes, d.Warnings = list(d.Models), list(d.Tables), list(d.Notes), list(d.Warnings)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(d)
}

// list keeps an empty list from being null.
func list[T any](items []T) []T { return append([]T{}, items...) }

// A Table is ready to be a data frame.
type Table struct {
	Name    string   `json:"name"`
	Title   string   `json:"title"`
	Columns []Column `json:"columns"`
	Notes   []string `json:"notes"`
}

// A Column has Text or else Numbers.
type Column struct {
	Name    string         `json:"name"`
	Text    []string       `json:"text,omitzero"`
	Numbers []store.Number `json:"numbers,omitzero"`
}

func numbers(values []float64) []store.Number {
	converted := make([]store.Number, len(values))
	for i, value := range values {
		converted[i] = store.Number(value)
	}
	return converted
}

func tableOf(table report.Table) Table {
	found := Table{Name: table.Name, Title: table.Title, Notes: list(slices.Concat(table.Notes, table.Glossary))}
	for _, column := range table.Flat() {
		if column.IsText {
			found.Columns = append(found.Columns, Column{Name: column.Name, Text: list(column.Text)})
		} else {
			found.Columns = append(found.Columns, Column{Name: column.Name, Numbers: numbers(column.Numbers)})
		}
	}
	return found
}
