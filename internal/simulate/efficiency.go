package simulate

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/internal/numeric/rank"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
	"github.com/bsfa-go/bsfa/models"
)

// predictors are the further columns of efficiency.csv that have a truth, and the u whose exp(-u) it is.
var predictors = []struct{ column, truth string }{
	{"efficiency_jlms", generate.TrueInefficiency},
	{"efficiency_reciprocal", generate.TrueInefficiency},
	{"efficiency_permanent", generate.TruePermanent},
	{"efficiency_transient", generate.TrueTransient},
}

// judgeEfficiency compares a fit's columns, which have the rows listed, with the truth in the data.
func judgeEfficiency(columns []models.Column, rows []int, data *table.Table) []models.Statistic {
	var figures []models.Statistic
	add := func(name string, value float64) {
		figures = append(figures, models.Statistic{Name: name, Value: value})
	}
	// pair returns a column and its true u, in the rows that have one.
	pair := func(column, truth string) (estimated, u []float64) {
		at, all := slices.IndexFunc(columns, func(c models.Column) bool { return c.Name == column }), data.Numbers(truth)
		for i := 0; at >= 0 && all != nil && i < len(rows); i++ {
			if value := all[rows[i]-1]; !math.IsNaN(value) {
				estimated, u = append(estimated, columns[at].Values[i]), append(u, value)
			}
		}
		return estimated, u
	}
	efficiency, u := pair("efficiency", generate.TrueInefficiency)
	if u == nil {
		return nil
	}
	if total, u := pair(report.TotalEfficiency, generate.TrueTotal); u != nil {
		truth := efficiencyOf(u)
		bias, mse := errorsOf(total, truth)
		add("true_mean_efficiency_total", stat.Mean(truth, nil))
		add("mean_efficiency_total", stat.Mean(total, nil))
		add("bias_efficiency_total", bias)
		add("mse_efficiency_total", mse)
		add("pearson_total", stat.Correlation(total, truth, nil))
		add("spearman_total", rank.Spearman(total, truth))
		if lower, _ := pair(report.TotalEfficiency+"_lower", generate.TrueTotal); lower != nil {
			upper, _ := pair(report.TotalEfficiency+"_upper", generate.TrueTotal)
			add("coverage_total", coverage(lower, upper, truth))
		}
	}
	truth := efficiencyOf(u)
	add("true_mean_efficiency", stat.Mean(truth, nil))
	add("mean_efficiency", stat.Mean(efficiency, nil))
	bias, mse := errorsOf(efficiency, truth)
	add("bias_efficiency", bias)
	add("mse_efficiency", mse)
	add("pearson", stat.Correlation(efficiency, truth, nil))
	add("spearman", rank.Spearman(efficiency, truth))
	lower, _ := pair("lower", generate.TrueInefficiency)
	upper, _ := pair("upper", generate.TrueInefficiency)
	add("coverage", coverage(lower, upper, truth))
	if expected, _ := pair("inefficiency", generate.TrueInefficiency); expected != nil {
		bias, mse = errorsOf(expected, u)
		add("bias_u", bias)
		add("mse_u", mse)
	}
	for _, p := range predictors {
		if estimated, u := pair(p.column, p.truth); u != nil {
			add("mean_"+p.column, stat.Mean(estimated, nil))
			add("pearson"+strings.TrimPrefix(p.column, "efficiency"), stat.Correlation(estimated, efficiencyOf(u), nil))
		}
	}
	return figures
}

func efficiencyOf(u []float64) []float64 {
	efficiency := make([]float64, len(u))
	for i, value := range u {
		efficiency[i] = math.Exp(-value)
	}
	return efficiency
}

func errorsOf(estimated, truth []float64) (bias, mse float64) {
	for i, value := range estimated {
		gap := value - truth[i]
		bias, mse = bias+gap, mse+gap*gap
	}
	return bias / float64(len(truth)), mse / float64(len(truth))
}

func coverage(lower, upper, truth []float64) float64 {
	covered := make([]float64, len(lower))
	for i := range covered {
		covered[i] = covers(lower[i], upper[i], truth[i])
	}
	return stat.Mean(covered, nil)
}

// covers is 1 or 0, or NaN if there is no interval or no value.
func covers(lower, upper, value float64) float64 {
	switch {
	case math.IsNaN(lower) || math.IsNaN(upper) || math.IsNaN(value):
		return math.NaN()
	case lower <= value && value <= upper:
		return 1
	}
	return 0
}
