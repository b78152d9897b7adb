package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// No industry works at a quarter of its frontier, and a frontier that none of many
// firms comes near is not one that the data have shown.
const leastMean, leastBest, manyFirms = 0.25, 0.6, 10

const firmEffectsRemedy = `The kinds "components" and "ml-components" give each firm an effect that is no inefficiency`

// Efficiency warns of a fit whose efficiencies are not to be believed, and names
// the likely cause. The sample is the model's own, with every term that it adds.
func Efficiency(sample *models.Sample, result *models.Result) []models.Warning {
	efficiency, inefficiency := column(result, "efficiency"), column(result, "inefficiency")
	if len(efficiency) != sample.Rows() || floats.HasNaN(efficiency) || floats.HasNaN(inefficiency) {
		return nil
	}
	// A prior can hide an outcome's units, so those are checked whatever the level.
	if y := sample.Outcome; stat.StdDev(y.Values, nil) > widestSpread/2 || looksLikeLevels(y) {
		if c, err := Identify(sample); err == nil {
			if found := outcomeUnits(sample, residuals(sample, c)); found != nil {
				return found
			}
		}
	}
	mean, best := stat.Mean(efficiency, sample.Weights), floats.Max(efficiency)
	absurd := mean < leastMean || best < leastBest && sample.Firms() >= manyFirms
	if time := times(sample); movesWithTime(sample, time) && !hasTrend(sample, time) && (absurd || noiseTrend(sample, time, inefficiency) > 2) {
		return []models.Warning{warn("decay_as_trend", "inefficiency may change with time but the frontier may not, and the fit looks to be using "+
			"the one for the other: technical change is then read as a change in efficiency (its mean is %.2f, and the best row's %.2f). "+
			"Add the time column to frontier as a term, and compare", mean, best)}
	}
	if !absurd {
		return nil
	}
	cause := "The law of inefficiency lets it lie far from zero for every firm, and the frontier's constant makes up the difference, so the level is " +
		"barely identified. Compare a half-normal fit, which keeps the best firms on the frontier"
	lacksEffects := isPanel(sample) && column(result, "firm_effect") == nil
	switch {
	case best >= leastBest && lacksEffects:
		cause = "Lasting differences between firms, such as size, terrain or product, all count as inefficiency here. Add them to frontier as terms"
	case best >= leastBest:
		cause = "All that the frontier's terms leave unexplained on one side counts as inefficiency. Look for a missing input, or rows in other units"
	}
	if lacksEffects {
		cause += ". " + firmEffectsRemedy
	}
	return []models.Warning{warn("implausible_efficiency", "mean efficiency is %.2g and the best row's is %.2g, which is too low to believe. %s. "+
		"Ranks and slopes may hold, but do not report the level", mean, best, cause)}
}

// LoosestLevel is the sd of the mean of u, or of the log of mean efficiency, above which all the
// efficiencies could be a fifth higher or lower together.
const LoosestLevel = 0.1

// LooseLevel warns of a posterior whose mean efficiency is that unsure, unless another warning already gives the cause.
func LooseLevel(layout models.Layout, result *models.Result) []models.Warning {
	block := layout.Find(models.Efficiency)
	if block < 0 || !result.Converged || slices.ContainsFunc(result.Warnings, func(w models.Warning) bool {
		return slices.Contains([]string{"level_from_prior", "prior_bound", "random_slope", "implausible_efficiency", "outcome_units"}, w.Code)
	}) {
		return nil
	}
	mean := result.Estimates[layout.Start(block)]
	if !(mean.SD > LoosestLevel*mean.Estimate) {
		return nil
	}
	return []models.Warning{warn("loose_level", "%s may be anything from %.2f to %.2f, since inefficiency trades off against the frontier's level. "+
		"All the efficiencies could be much higher or lower together, and their ranks far less so. Report that interval and the priors with them, "+
		"and compare a law that keeps the best firms on the frontier, such as the half-normal", mean.Parameter, mean.Lower, mean.Upper)}
}

func column(result *models.Result, name string) []float64 {
	at := slices.IndexFunc(result.Efficiency, func(c models.Column) bool { return c.Name == name })
	if at < 0 {
		return nil
	}
	return result.Efficiency[at].Values
}

// times returns each row's, or nil where there are not two.
func times(sample *models.Sample) []float64 {
	if len(sample.Periods) < 2 {
		return nil
	}
	time := make([]float64, sample.Rows())
	for row, period := range sample.Period {
		time[row] = sample.Periods[period].Time
	}
	return time
}

func movesWithTime(sample *models.Sample, time []float64) bool {
	return time != nil && slices.ContainsFunc(sample.Determinants(), func(term models.Term) bool {
		return math.Abs(stat.Correlation(term.Values, time, nil)) > 0.95
	})
}

// hasTrend reports whether the frontier's terms can stand for time, as a trend or period dummies do.
func hasTrend(sample *models.Sample, time []float64) bool {
	left := regress.LeastSquares(time, sample.Frontier.Columns(), nil).SumOfSquares
	return left < 0.1*stat.Variance(time, nil)*float64(len(time))
}

// noiseTrend is the size of time's t ratio in the frontier once E[u] is taken out of
// the outcome. That is the score test of a trend with u taken as known, which
// overstates the information, so it rejects less often than its level.
func noiseTrend(sample *models.Sample, time, inefficiency []float64) float64 {
	net := floats.AddScaledTo(make([]float64, len(time)), sample.Outcome.Values, sample.Sign(), inefficiency)
	terms := slices.Concat(sample.Frontier, sample.Exogenous, sample.Endogenous).Columns()
	without := regress.LeastSquares(net, terms, nil).SumOfSquares
	with := regress.LeastSquares(net, append(terms, time), nil).SumOfSquares
	return math.Sqrt((without - with) / with * float64(len(time)-len(sample.Frontier)-1))
}
