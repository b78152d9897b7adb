package spatial

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/models"
)

// compare sets the distribution of total efficiency under each variant against
// that under the first, as in section 4.2 of the paper.
func (f *fitter) compare(variants []*variant) models.Findings {
	table := results.NewTable("spatial_variants", "Total efficiency under simpler variants, with Kolmogorov-Smirnov distances from this model (descriptive)",
		"variant", "rho", "mean", "median", "ks_distance", "ks_p")
	notes := []string{"The Kolmogorov-Smirnov figures are descriptive, not tests: ks_p assumes two independent samples, and these are estimates for the same rows."}
	var own []float64
	for i, v := range variants {
		row := slices.Repeat([]float64{math.NaN()}, len(table.Columns))
		efficiency := f.totalEfficiency(v)
		if efficiency == nil {
			notes = append(notes, fmt.Sprintf("The %s variant did not converge, so it has no figures.", v.label))
			results.AddRow(&table, v.label, row...)
			continue
		}
		row[0], row[1], row[2] = v.rho, stat.Mean(efficiency, nil), diagnostics.Quantiles(slices.Clone(efficiency), 0.5)[0]
		if i == 0 {
			own = efficiency
		} else {
			row[3] = stat.KolmogorovSmirnov(own, nil, efficiency, nil)
			row[4] = kolmogorovSurvival(row[3] * math.Sqrt(float64(len(own))/2))
		}
		results.AddRow(&table, v.label, row...)
	}
	return models.Findings{Tables: []models.Table{table}, Notes: notes}
}

// totalEfficiency returns exp(-S E[u|e]), sorted, or nil for a fit that is not verified.
func (f *fitter) totalEfficiency(v *variant) []float64 {
	if !v.result.Converged {
		return nil
	}
	total := v.inefficiency
	if total == nil {
		total = meansOf(v.u)
		if v.rho != 0 {
			var err error
			if total, err = f.weights.Solve(v.rho, total); err != nil {
				return nil
			}
		}
	}
	efficiency := exponentials(-1, total)
	slices.Sort(efficiency)
	return efficiency
}

// kolmogorovSurvival is the limiting chance that the scaled distance passes x.
func kolmogorovSurvival(x float64) float64 {
	// Under this the series is slow, and its sum is 1 to twelve digits.
	if x < 0.2 {
		return 1
	}
	sum := 0.0
	for k := 30.0; k >= 1; k-- {
		sum = math.Exp(-2*k*k*x*x) - sum
	}
	return 2 * sum
}
