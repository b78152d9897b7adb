package inference

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/models"
)

// Z975 is the standard normal's 97.5% point.
const Z975 = 1.959963984540054

// SDs returns the standard errors of count estimates, all NaN for a nil covariance.
func SDs(covariance [][]float64, count int) []float64 {
	sds := make([]float64, count)
	for j := range sds {
		sds[j] = math.NaN()
		if covariance != nil {
			sds[j] = math.Sqrt(covariance[j][j])
		}
	}
	return sds
}

// Estimates adds normal intervals and tests of zero to values and their standard errors.
func Estimates(names []string, values, sds []float64) []models.Estimate {
	estimates, none := make([]models.Estimate, len(names)), math.NaN()
	for j, name := range names {
		value, sd := values[j], sds[j]
		estimates[j] = models.Estimate{
			Parameter: name, Estimate: value, SD: sd, Lower: value - Z975*sd, Upper: value + Z975*sd,
			Z: value / sd, P: math.Erfc(math.Abs(value/sd) / math.Sqrt2),
			Median: none, MCSE: none, ESSBulk: none, ESSTail: none, RHat: none,
		}
	}
	return estimates
}

// ZeroTail is twice the share of draws on the rarer side of 0. The central interval
// that holds 1 - a of them leaves out 0 if this is under a.
func ZeroTail(draws []float64) float64 {
	var below, above float64
	for _, draw := range draws {
		if draw <= 0 {
			below++
		}
		if draw >= 0 {
			above++
		}
	}
	return min(1, 2*min(below, above)/float64(len(draws)))
}

// Table lays out further estimates in the columns of estimates.csv.
func Table(name, title, labelName string, estimates []models.Estimate) models.Table {
	table := results.NewTable(name, title, labelName, "estimate", "sd", "lower", "upper", "z", "p")
	for _, e := range estimates {
		results.AddRow(&table, e.Parameter, e.Estimate, e.SD, e.Lower, e.Upper, e.Z, e.P)
	}
	return table
}

// Criteria returns the statistics aic and bic, with a suffix on their names.
func Criteria(suffix string, logLikelihood float64, parameters int, rows float64) []models.Statistic {
	return []models.Statistic{
		{Name: "aic" + suffix, Value: 2*float64(parameters) - 2*logLikelihood},
		{Name: "bic" + suffix, Value: math.Log(rows)*float64(parameters) - 2*logLikelihood},
	}
}
