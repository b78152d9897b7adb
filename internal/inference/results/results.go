// Package results builds the tables of a models.Result, and finds its figures by name.
package results

import (
	"math"

	"github.com/bsfa-go/bsfa/models"
)

// NewTable returns a table that has those columns and no rows.
func NewTable(name, title, labelName string, columns ...string) models.Table {
	table := models.Table{Name: name, Title: title, LabelName: labelName}
	for _, column := range columns {
		table.Columns = append(table.Columns, models.Column{Name: column})
	}
	return table
}

// AddRow takes a value for each of the table's columns.
func AddRow(table *models.Table, label string, values ...float64) {
	table.Labels = append(table.Labels, label)
	for j, value := range values {
		table.Columns[j].Values = append(table.Columns[j].Values, value)
	}
}

// Column returns one of efficiency.csv, or nil unless it has a value for each of the sample's rows.
func Column(result *models.Result, sample *models.Sample, name string) []float64 {
	for _, column := range result.Efficiency {
		if column.Name == name && len(column.Values) == sample.Rows() {
			return column.Values
		}
	}
	return nil
}

// Statistic returns a single figure, or NaN.
func Statistic(result *models.Result, name string) float64 {
	for _, statistic := range result.Statistics {
		if statistic.Name == name {
			return statistic.Value
		}
	}
	return math.NaN()
}
