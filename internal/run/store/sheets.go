package store

import (
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/models"
)

const covarianceFile = "covariance.csv"

// efficiencyLabels counts row, id and time.
const efficiencyLabels = 3

// sheetsOf lays a result out as CSV files.
func sheetsOf(result *models.Result, sample *models.Sample, bayesian bool) []sheet {
	estimates := slices.Concat(result.Estimates, result.Implied)
	parameters := []labelColumn{textColumn("parameter", func(row int) string { return estimates[row].Parameter })}
	sheets := []sheet{
		{estimatesFile, len(estimates), parameters, EstimateColumns(estimates, bayesian)},
		{efficiencyFile, sample.Rows(), rowLabels(sample), result.Efficiency},
	}
	if result.Covariance != nil {
		columns := make([]models.Column, len(result.Covariance))
		for j := range columns {
			columns[j] = models.Column{Name: result.Estimates[j].Parameter, Values: result.Covariance[j]}
		}
		sheets = append(sheets, sheet{covarianceFile, len(columns), parameters, columns})
	}
	for _, table := range result.Tables {
		labels := []labelColumn{textColumn(table.LabelName, func(row int) string { return table.Labels[row] })}
		sheets = append(sheets, sheet{tableFile(table.Name), len(table.Labels), labels, table.Columns})
	}
	return sheets
}

func tableFile(name string) string { return name + ".csv" }

// rowLabels leaves id and time empty where the data has none.
func rowLabels(sample *models.Sample) []labelColumn {
	return []labelColumn{
		{"row", func(line []byte, row int) []byte { return strconv.AppendInt(line, int64(sample.Row[row]), 10) }},
		textColumn("id", func(row int) string {
			if !sample.HasID {
				return ""
			}
			return sample.FirmIDs[sample.Firm[row]]
		}),
		textColumn("time", func(row int) string {
			if sample.Period == nil {
				return ""
			}
			return sample.Periods[sample.Period[row]].Label
		}),
	}
}

// estimateFields are the numeric columns of estimates.csv.
var estimateFields = []struct {
	name                string
	bayesian, optimised bool
	of                  func(e *models.Estimate) *float64
}{
	{"estimate", true, true, func(e *models.Estimate) *float64 { return &e.Estimate }},
	{"sd", true, true, func(e *models.Estimate) *float64 { return &e.SD }},
	{"lower", true, true, func(e *models.Estimate) *float64 { return &e.Lower }},
	{"upper", true, true, func(e *models.Estimate) *float64 { return &e.Upper }},
	{"median", true, false, func(e *models.Estimate) *float64 { return &e.Median }},
	{"mcse", true, false, func(e *models.Estimate) *float64 { return &e.MCSE }},
	{"ess_bulk", true, false, func(e *models.Estimate) *float64 { return &e.ESSBulk }},
	{"ess_tail", true, false, func(e *models.Estimate) *float64 { return &e.ESSTail }},
	{"rhat", true, false, func(e *models.Estimate) *float64 { return &e.RHat }},
	{"z", false, true, func(e *models.Estimate) *float64 { return &e.Z }},
	{"p", false, true, func(e *models.Estimate) *float64 { return &e.P }},
}

// EstimateColumns returns the numbers of estimates.csv.
func EstimateColumns(estimates []models.Estimate, bayesian bool) (columns []models.Column) {
	for _, field := range estimateFields {
		if bayesian && field.bayesian || !bayesian && field.optimised {
			column := models.Column{Name: field.name}
			for i := range estimates {
				column.Values = append(column.Values, *field.of(&estimates[i]))
			}
			columns = append(columns, column)
		}
	}
	return columns
}

// estimatesFrom undoes EstimateColumns, with NaN in the fields that have no column.
func estimatesFrom(parameters []string, columns []models.Column) (estimates []models.Estimate) {
	for i, parameter := range parameters {
		estimate := models.Estimate{Parameter: parameter}
		for _, field := range estimateFields {
			*field.of(&estimate) = nan
			for _, column := range columns {
				if column.Name == field.name {
					*field.of(&estimate) = column.Values[i]
				}
			}
		}
		estimates = append(estimates, estimate)
	}
	return estimates
}
