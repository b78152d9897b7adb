package bayes

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
)

// addTotalNoise gives the noise before the reduced forms' errors are taken out of it.
func (m *Model) addTotalNoise(found *models.Findings, draws func(parameter int) ([]float64, error)) error {
	total, exists := blocks.NewTotalNoise(m.layout)
	if !exists {
		return nil
	}
	columns, err := Columns(draws, total.Places)
	if err != nil {
		return err
	}
	figures, draw := make([][]float64, len(total.Names)), make([]float64, len(columns))
	for s := range columns[0] {
		for j, column := range columns {
			draw[j] = column[s]
		}
		for j, figure := range total.At(draw) {
			figures[j] = append(figures[j], figure)
		}
	}
	table := results.NewTable(models.TotalNoise, total.Title+" (noise_sd is a median)", "parameter", "estimate", "sd", "lower", "upper", "tail")
	for j, figure := range figures {
		estimate, sd := stat.MeanStdDev(figure, nil)
		quantiles, tail := diagnostics.Quantiles(figure, 0.025, 0.5, 0.975), math.NaN()
		if j == blocks.SDAt {
			estimate = quantiles[1]
		} else if j >= blocks.FirstCorrelation {
			tail = inference.ZeroTail(figure)
		}
		results.AddRow(&table, total.Names[j], estimate, sd, quantiles[0], quantiles[2], tail)
	}
	found.Tables = append(found.Tables, table)
	if total.Note != "" {
		found.Notes = append(found.Notes, total.Note)
	}
	return nil
}
