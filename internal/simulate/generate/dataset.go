package generate

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// A dataset is one replication's table while it is drawn. Replications and
// samples share arrays, so a column is replaced and never written to.
type dataset struct {
	*table.Table
	settings config.Data
}

func (d *dataset) remove(names ...string) {
	d.Columns = slices.DeleteFunc(d.Columns, func(c table.Column) bool { return slices.Contains(names, c.Name) })
}

func (d *dataset) set(name string, values []float64) {
	at := slices.IndexFunc(d.Columns, func(c table.Column) bool { return c.Name == name })
	if at < 0 {
		at = len(d.Columns)
	}
	d.remove(name)
	d.Columns = slices.Insert(d.Columns, at, table.Column{Name: name, Numbers: values})
}

// spread returns a column with values at some rows, numbered from 1, and the rest missing.
func (d *dataset) spread(rows []int, values []float64) []float64 {
	column := slices.Repeat([]float64{math.NaN()}, d.Rows)
	for i, row := range rows {
		column[row-1] = values[i]
	}
	return column
}

// evaluate works out arithmetic as a formula's outcome, in every row whatever
// data.where says. Its faults are blamed on a key.
func (d *dataset) evaluate(key, arithmetic string) ([]float64, error) {
	sample, err := prepare.FromTable(d.Table, config.Data{ID: d.settings.ID, Time: d.settings.Time}, config.Model{Frontier: arithmetic + " ~ 1"})
	var fault *problem.Input
	if errors.As(err, &fault) && (fault.Key == "frontier" || fault.Key == "" && fault.Place == "") {
		return nil, problem.InKey(key, "%s", fault.Message)
	} else if err != nil {
		return nil, err
	}
	return d.spread(sample.Row, sample.Outcome.Values), nil
}

// header names each column once, though an id may be there as labels and as numbers.
func header(t *table.Table) []string {
	var names []string
	for _, column := range t.Columns {
		names = append(names, column.Name)
	}
	return slices.Compact(names)
}

// WriteCSV writes a data set at full precision.
func WriteCSV(w io.Writer, t *table.Table) error {
	writer, names := csv.NewWriter(w), header(t)
	cells, columns := make([]string, len(names)), make([]table.Column, len(names))
	for j, name := range names {
		cells[j], columns[j] = table.KeepText(name), table.Column{Text: t.Text(name), Numbers: t.Numbers(name)}
	}
	err := writer.Write(cells)
	for row := 0; row < t.Rows && err == nil; row++ {
		for j, column := range columns {
			switch {
			case column.Text != nil:
				cells[j] = table.KeepText(column.Text[row])
			case math.IsNaN(column.Numbers[row]):
				cells[j] = ""
			default:
				cells[j] = strconv.FormatFloat(column.Numbers[row], 'g', -1, 64)
			}
		}
		err = writer.Write(cells)
	}
	writer.Flush()
	return writer.Error()
}
