package analysis

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// A PredictiveCheck sets the residuals beside those of data simulated from the
// posterior. A residual is the outcome less the frontier and any spatial lag, so it
// holds both noise and inefficiency, and each simulation draws new inefficiency.
type PredictiveCheck struct {
	Features []Feature
	// Replications is the number of simulated data sets.
	Replications int
	// Observed has the residuals at the posterior mean, and Replicated those of a
	// few simulations about the same frontier, on up to 2,000 evenly spaced rows.
	Observed   []float64
	Replicated [][]float64
}

// A Feature is one statistic of the residuals.
type Feature struct {
	Name string
	// Observed is its posterior mean in the data.
	Observed   float64
	Replicated Interval
	// Above is the probability that simulated data have the greater value. Near 0
	// or 1, the model fails to reproduce this feature.
	Above float64
}

// PredictiveCheck simulates from a Bayesian model, with a stream that depends
// on the model's seed and name alone.
func (f *Fit) PredictiveCheck(ctx context.Context) (*PredictiveCheck, error) {
	const shownRows, shownSets = 2000, 20
	if f.Draws == nil {
		return nil, ErrNotBayesian
	}
	draws, err := f.Draws.Spaced(min(max(4_000_000/f.Sample.Rows(), 100), 1000))
	if err != nil {
		return nil, err
	}
	shown := func(sample *models.Sample) []float64 {
		residuals, _ := f.checked(sample, f.estimates())
		return slices.Clone(everyNth(residuals, 1+(len(residuals)-1)/shownRows))
	}
	check := &PredictiveCheck{Replications: len(draws), Observed: shown(f.Sample)}
	rng := rand.New(sampler.Stream{Seed: f.Spec.Seed, Name: f.Spec.Name + " predictive check"}.Source())
	pairs := neighbouringRows(f.Sample)
	var replicated [][]float64
	for s, draw := range draws {
		simulated, _, err := f.Model.Simulate(draw, rng)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if s*shownSets%len(draws) < shownSets {
			check.Replicated = append(check.Replicated, shown(simulated))
		}
		inSimulation := f.features(simulated, draw, pairs)
		for k, inData := range f.features(f.Sample, draw, pairs) {
			if s == 0 {
				check.Features, replicated = append(check.Features, Feature{Name: inData.Name}), append(replicated, nil)
			}
			replicated[k] = append(replicated[k], inSimulation[k].Value)
			check.Features[k].Observed += inData.Value
			if inSimulation[k].Value > inData.Value {
				check.Features[k].Above++
			}
		}
	}
	for k := range check.Features {
		feature := &check.Features[k]
		feature.Observed, feature.Above = feature.Observed/float64(len(draws)), feature.Above/float64(len(draws))
		feature.Replicated = summarise(replicated[k])
	}
	// A feature that these data do not define, such as a correlation with a level frontier, is left out.
	check.Features = slices.DeleteFunc(check.Features, func(f Feature) bool { return math.IsNaN(f.Observed) })
	return check, nil
}

func (f *Fit) residuals(sample *models.Sample, draw []float64) (residuals, frontier []float64) {
	frontier, beta := make([]float64, sample.Rows()), f.frontierPlaces()
	if lag := f.Layout.Find(models.Spillover); lag >= 0 && f.Sample.Links != nil {
		floats.ScaleTo(frontier, draw[f.Layout.Start(lag)], f.Sample.Links.W.Lag(sample.Outcome.Values))
	}
	for j, term := range sample.Frontier {
		floats.AddScaled(frontier, draw[beta[j]], term.Values)
	}
	return floats.SubTo(make([]float64, len(frontier)), sample.Outcome.Values, frontier), frontier
}

// checked returns the residuals that a simulation can get wrong. Under fixed effects it copies the firms' levels.
func (f *Fit) checked(sample *models.Sample, draw []float64) (residuals, frontier []float64) {
	if residuals, frontier = f.residuals(sample, draw); f.isWithin() {
		takeFirmMeans(residuals, sample)
	}
	return residuals, frontier
}

func (f *Fit) isWithin() bool {
	model, describes := f.Model.(models.Description)
	return describes && models.EffectsOf(model) == models.FixedEffects
}

// takeFirmMeans subtracts them from the values, and returns them.
func takeFirmMeans(values []float64, sample *models.Sample) []float64 {
	means := groupMeans(values, sample.Weights, sample.Firm, sample.Firms())
	for row, firm := range sample.Firm {
		values[row] -= means[firm]
	}
	return means
}

// neighbouringRows pairs each row with its firm's row of the period before.
func neighbouringRows(sample *models.Sample) []step {
	if sample.Period == nil {
		return nil
	}
	return slices.DeleteFunc(stepsOf(sample), func(s step) bool { return sample.Period[s.to] != sample.Period[s.from]+1 })
}

func (f *Fit) features(sample *models.Sample, draw []float64, pairs []step) []models.Statistic {
	e, frontier := f.checked(sample, draw)
	w := f.Sample.Weights
	mean, sd := stat.MeanStdDev(e, w)
	sizes := make([]float64, len(e))
	for row, value := range e {
		sizes[row] = math.Abs(value - mean)
	}
	changingSpread := math.NaN()
	if floats.Min(frontier) < floats.Max(frontier) {
		changingSpread = stat.Correlation(sizes, frontier, w)
	}
	found := []models.Statistic{
		{Name: "sd", Value: sd}, {Name: "skewness", Value: stat.Skew(e, w)}, {Name: "excess kurtosis", Value: stat.ExKurtosis(e, w)},
		{Name: "lowest", Value: floats.Min(e)}, {Name: "highest", Value: floats.Max(e)},
		{Name: "correlation of size with the frontier", Value: changingSpread},
	}
	if !sample.IsPanel() {
		return found
	}
	if f.isWithin() {
		// The skew is that within firms, which has its own name and its own need of rows.
		found = slices.Delete(found, 1, 2)
	} else {
		means, firmWeights := takeFirmMeans(e, f.Sample), []float64(nil)
		if w != nil {
			firmWeights = groupMeans(w, nil, sample.Firm, sample.Firms())
		}
		found = append(found,
			models.Statistic{Name: "sd of firm means", Value: stat.StdDev(means, firmWeights)},
			models.Statistic{Name: "skewness of firm means", Value: stat.Skew(means, firmWeights)})
	}
	if sample.Rows() <= 2*sample.Firms() {
		// Two deviations from their own mean mirror each other, whatever the model.
		return found
	}
	found = append(found, models.Statistic{Name: "skewness within firms", Value: stat.Skew(e, w)})
	if len(pairs) == 0 {
		return found
	}
	lagged, count := 0.0, 0.0
	for _, pair := range pairs {
		weight := 1.0
		if w != nil {
			weight = w[pair.to]
		}
		lagged, count = lagged+weight*e[pair.from]*e[pair.to], count+weight
	}
	return append(found, models.Statistic{Name: "autocorrelation within firms", Value: lagged / count / stat.Moment(2, e, w)})
}
