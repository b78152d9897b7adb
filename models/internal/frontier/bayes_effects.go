package frontier

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
)

// posteriorEffects gives the posterior of each determinant's mean effect on E[u], from evenly spaced draws.
func (m *Model) posteriorEffects(d *data, draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	s := m.sample
	variables, places, each := Form{m, d}.Effects()
	if len(variables) == 0 {
		return models.Findings{}, nil
	}
	columns, err := bayes.Columns(draws, places)
	if err != nil {
		return models.Findings{}, err
	}
	used := min(len(columns[0]), 2000, max(20_000_000/s.Rows(), 400))
	means, coefficients := lists.Zeros(len(variables), used), make([]float64, len(columns))
	for i := range used {
		for j, column := range columns {
			coefficients[j] = column[i*len(column)/used]
		}
		for k, mean := range each.Means(s, len(variables), coefficients) {
			means[k][i] = mean
		}
	}
	table := results.NewTable("marginal_effects", "Mean marginal effects on expected inefficiency E[u]", "variable",
		"estimate", "sd", "lower", "upper", "probability_positive")
	for k, values := range means {
		mean, sd := stat.MeanStdDev(values, nil)
		interval, positive := diagnostics.Quantiles(values, 0.025, 0.975), 0.0
		for _, value := range values {
			if !math.Signbit(value) {
				positive++
			}
		}
		results.AddRow(&table, variables[k], mean, sd, interval[0], interval[1], positive/float64(used))
	}
	return models.Findings{Tables: []models.Table{table}}, nil
}
