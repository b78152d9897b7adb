package frontier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
)

// posteriorEffects gives the posterior of each determinant's mean effect on E[u], from evenly spaced draws.
func (m *Model) posteriorEffects(d *data, draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	s := m.sample
	design := slices.Concat(s.Inefficiency, s.InefficiencyMean)
	e := effects{model: m, variables: m.determinants(design), terms: terms.New(s, design)}
	if len(e.variables) == 0 {
		return models.Findings{}, nil
	}
	columns, err := bayes.Columns(draws, d.effectPlaces())
	if err != nil {
		return models.Findings{}, err
	}
	used := min(len(columns[0]), 2000, max(20_000_000/s.Rows(), 400))
	means, coefficients := lists.Zeros(len(e.variables), used), make([]float64, len(columns))
	// Not d.count, of which fixed effects take one from each firm.
	rows := float64(s.Rows())
	if s.Weights != nil {
		rows = vec.Sum(s.Weights)
	}
	for i := range used {
		for j, column := range columns {
			coefficients[j] = column[i*len(column)/used]
		}
		e.each(coefficients, func(variable, first int, values []float64) {
			if s.Weights == nil {
				means[variable][i] += vec.Sum(values) / rows
			} else {
				means[variable][i] += vec.Dot(values, s.Weights[first:]) / rows
			}
		})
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
		results.AddRow(&table, e.variables[k], mean, sd, interval[0], interval[1], positive/float64(used))
	}
	return models.Findings{Tables: []models.Table{table}}, nil
}
