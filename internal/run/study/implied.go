package study

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

// impliedByEstimates returns the coefficients that homogeneity gives a distance function fitted by ML.
func impliedByEstimates(model models.Description, result *models.Result) []models.Estimate {
	if len(result.Estimates) == 0 {
		return nil
	}
	var names []string
	var values, sds []float64
	for _, c := range theory.Implied(model.Layout(), model.Sample()) {
		value, variance := c.Offset, 0.0
		for j, a := range c.Weights {
			if a == 0 {
				continue
			}
			value += a * result.Estimates[j].Estimate
			for k, b := range c.Weights {
				if b != 0 && result.Covariance != nil {
					variance += a * b * result.Covariance[j][k]
				}
			}
		}
		if variance <= 0 {
			variance = math.NaN()
		}
		names, values, sds = append(names, c.Name), append(values, value), append(sds, math.Sqrt(variance))
	}
	if names == nil {
		return nil
	}
	return inference.Estimates(names, values, sds)
}

// impliedByDraws is the same for a posterior.
func impliedByDraws(ctx context.Context, model models.Description, run posterior.Run) ([]models.Estimate, error) {
	implied := impliedDraws{run.Draws, theory.Implied(model.Layout(), model.Sample())}
	var parameters []models.Parameter
	for _, c := range implied.coefficients {
		parameters = append(parameters, models.Parameter{Name: c.Name, Fixed: floats.Norm(c.Weights, 1) == 0})
	}
	diagnosis, err := posterior.Diagnose(ctx, parameters, implied, run.Threads)
	if err != nil {
		return nil, err
	}
	return diagnosis.Estimates, nil
}

type impliedDraws struct {
	free         posterior.Draws
	coefficients []theory.Coefficient
}

func (d impliedDraws) Column(coefficient int, _ [][]float64) (sums [][]float64, err error) {
	c := d.coefficients[coefficient]
	var chains [][]float64
	for j, weight := range c.Weights {
		// The first parameter gives the chains' lengths, whatever its weight.
		if j > 0 && weight == 0 {
			continue
		}
		if chains, err = d.free.Column(j, chains); err != nil {
			return nil, err
		}
		for chain, draws := range chains {
			if j == 0 {
				sums = append(sums, slices.Repeat([]float64{c.Offset}, len(draws)))
			}
			floats.AddScaled(sums[chain], weight, draws)
		}
	}
	return sums, nil
}
