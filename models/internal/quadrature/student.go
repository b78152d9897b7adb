package quadrature

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/priors"
)

// This file has what every model says of Student-t noise.

// The values of the key noise_distribution.
const (
	NormalNoise  = "normal"
	StudentNoise = "student-t"
)

// IsStudent reads that key.
func IsStudent(distribution string) (bool, error) {
	err := maximise.Choose("noise_distribution", &distribution, NormalNoise, StudentNoise)
	return distribution == StudentNoise, err
}

// A search starts noise_df at FirstDF and stops it at MostDF. One that ends beyond
// NormalDF with no maximum was on its way to infinity.
const FirstDF, NormalDF, MostDF = 6, 200, 2000

// NoOutliers is the boundary at which noise_df is infinite.
var NoOutliers = maximise.Boundary{Code: "normal_noise", Message: "noise_df runs to infinity, where Student's t is the normal: " +
	`the noise has no long tails, so set noise_distribution = "normal", which gives the same fit with standard errors.`}

// Discounted lists the rows with the least weights, which are each row's Influence.
func Discounted(sample *models.Sample, weights []float64) (found models.Findings) {
	const cutoff, mostListed = 0.25, 20
	rows := slices.DeleteFunc(lists.Range(0, len(weights)), func(row int) bool { return !(weights[row] < cutoff) })
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(weights[a], weights[b]) })
	found.Notes = []string{fmt.Sprintf("Student-t noise weighs each row by how well it fits, where normal noise gives all a weight of 1. "+
		"It gives less than %g to %s of %d.", cutoff, wording.Plural(len(rows), "row"), len(weights))}
	if len(rows) == 0 {
		return found
	}
	table := results.NewTable("discounted_rows", "Rows that Student-t noise discounts most", "row", "noise_weight")
	for _, row := range rows[:min(len(rows), mostListed)] {
		results.AddRow(&table, strconv.Itoa(terms.FileRow(sample, row)), weights[row])
	}
	found.Tables = []models.Table{table}
	return found
}

// AddDiscounted gives a fit that list, and every row's weight as a column.
func AddDiscounted(result *models.Result, sample *models.Sample, weights []float64) {
	result.Add(Discounted(sample, weights))
	result.Efficiency = append(result.Efficiency, models.Column{Name: "noise_weight", Values: weights})
}

// DFPrior is the default prior of noise_df (Juarez and Steel 2010).
func DFPrior() *priors.Gamma { return &priors.Gamma{Shape: 2, Rate: 0.1} }
