package full

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
)

func (m *model) Review(draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	var found models.Findings
	found.Add(m.findings)
	piled, err := m.equation.Review(func(j int) ([]float64, error) { return draws(m.gammaAt + j) })
	if err != nil {
		return found, err
	}
	variance, err := draws(m.covAt)
	if err != nil {
		return found, err
	}
	for i, value := range variance {
		variance[i] = 1 / value
	}
	// The inverse-Wishart's scale is twice the rate of a gamma prior on the precision.
	held := setup.HeldDown("the noise's precision", variance, priors.Gamma{Rate: m.priors.Set.Cov.Matrix()[noiseError][noiseError] / 2}, "the first of priors.cov.scale")
	found.Warnings = slices.Concat(found.Warnings, m.priors.Warnings, piled, held)
	if !m.structure.Uncorrelated(noiseError, uError) {
		found.Warnings = append(found.Warnings, functionalForm(nil))
	}

	table, err := m.correlations(draws)
	if len(table.Labels) > 0 {
		found.Tables = append(found.Tables, table)
	}
	return found, err
}

// functionalForm is the warning of every fit in which cor[noise:u] is free. Its remedy keeps the pairs that are already uncorrelated.
func functionalForm(uncorrelated []string) models.Warning {
	return models.Warning{Code: "functional_form", Message: "only functional form tells a correlation " +
		"of the noise with u from a higher or lower level of efficiency, and a far different pair may fit as well. " +
		`Before you rely on the level or on cor[noise:u], compare a fit with uncorrelated = ["` +
		strings.Join(append(slices.Clip(uncorrelated), "noise:u"), `", "`) + `"]`}
}

// correlations answers whether a variable is endogenous: by how far its error's
// correlations with the noise and with u's error lie on one side of zero.
func (m *model) correlations(draws func(parameter int) ([]float64, error)) (models.Table, error) {
	table := models.Table{
		Name: "correlations", LabelName: "parameter",
		Title: "Correlations of the errors (a variable is endogenous if its own is correlated with the noise or with u)",
	}
	for _, name := range []string{"estimate", "lower", "upper", "probability_negative", "probability_positive"} {
		table.Columns = append(table.Columns, models.Column{Name: name})
	}
	parameters := m.Parameters()
	for j := m.corAt(); j < len(parameters)-1; j++ {
		if parameters[j].Fixed {
			continue
		}
		values, err := draws(j)
		if err != nil {
			return table, err
		}
		positive, count := 0.0, float64(len(values))
		for _, value := range values {
			if value > 0 {
				positive++
			}
		}
		mean, interval := vec.Sum(values)/count, diagnostics.Quantiles(values, 0.025, 0.975)
		table.Labels = append(table.Labels, parameters[j].Name)
		for k, value := range []float64{mean, interval[0], interval[1], (count - positive) / count, positive / count} {
			table.Columns[k].Values = append(table.Columns[k].Values, value)
		}
	}
	return table, nil
}
