package checks

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// residuals are those of the outcome on the frontier and the reduced forms'
// residuals, by least squares.
func residuals(sample *models.Sample, c *regress.Compressed) []float64 {
	regressors := c.Shorts(sample.Frontier.Columns())
	exogenous := regress.NewBasis(c.Shorts(sample.Exogenous.Columns()))
	var firstStages []regress.Fit
	for _, term := range sample.Endogenous {
		stage := exogenous.Regress(c.Short(term.Values))
		firstStages, regressors = append(firstStages, stage), append(regressors, stage.Residual)
	}
	coefficients := regress.NewBasis(regressors).Regress(c.Short(sample.Outcome.Values)).Coefficients
	onExogenous := make([]float64, len(sample.Exogenous))
	for k, stage := range firstStages {
		floats.AddScaled(onExogenous, -coefficients[len(sample.Frontier)+k], stage.Coefficients)
	}
	coefficients = append(coefficients, onExogenous...)
	left := slices.Clone(sample.Outcome.Values)
	for j, term := range slices.Concat(sample.Frontier, sample.Endogenous, sample.Exogenous) {
		vec.AddScaled(left, -coefficients[j], term.Values)
	}
	return left
}

// isPanel allows for a sample that lists no firms, as Diagnose's may.
func isPanel(sample *models.Sample) bool { return len(sample.Firm) > 0 && sample.IsPanel() }

// median reorders the values.
func median(values []float64) float64 { return diagnostics.Quantiles(values, 0.5)[0] }

// A firmSplit is the residuals of a panel, as firm means and deviations from them.
type firmSplit struct {
	means, sizes []float64
	// within and between estimate the variances of a row's own part and of its firm's.
	within, between float64
	// cubes is the sum of the cubed deviations.
	cubes float64
}

func splitByFirm(sample *models.Sample, residuals []float64) firmSplit {
	s := firmSplit{means: make([]float64, sample.Firms()), sizes: make([]float64, sample.Firms())}
	for row, firm := range sample.Firm {
		s.means[firm] += residuals[row]
		s.sizes[firm]++
	}
	floats.Div(s.means, s.sizes)
	for row, firm := range sample.Firm {
		deviation := residuals[row] - s.means[firm]
		s.within += deviation * deviation / float64(sample.Rows()-sample.Firms())
		s.cubes += deviation * deviation * deviation
	}
	floats.AddConst(-vec.Sum(s.means)/float64(len(s.means)), s.means)
	for firm, mean := range s.means {
		s.between += (mean*mean - s.within/s.sizes[firm]) / float64(len(s.means))
	}
	s.between = max(s.between, 0)
	return s
}
