package compare

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// A quantity is an estimate on a scale that other models may share.
type quantity struct {
	models.Quantity
	label                   string
	value, sd, lower, upper float64
	// p is that of the hypothesis that it is 0, or a posterior's two tails beyond 0. It is NaN where 0 is no candidate.
	p float64
	// isMedian marks a posterior median.
	isMedian bool
}

func (q quantity) sharesRow(other quantity) bool {
	return q.Name == other.Name && q.Scale == other.Scale
}

// quantities leaves out what is held, and the reduced forms, which each model's own table has.
func (e Entry) quantities() []quantity {
	var found []quantity
	for j, estimate := range e.Result.Estimates {
		if block, element := e.Layout.At(j); !element.Held && block.Role != models.ReducedForm {
			found = append(found, e.parameter(j, estimate))
		}
	}
	for k, implied := range e.Result.Implied {
		q := e.derived(implied, models.Frontier)
		if e.posterior != nil {
			q.p = e.posterior.impliedTails[k]
		}
		found = append(found, q)
	}
	report.AsWritten(e.Model, found, func(q quantity) string { return q.Name })
	return append(found, e.totalNoise()...)
}

func (e Entry) parameter(j int, estimate models.Estimate) quantity {
	block, element := e.Layout.At(j)
	q := quantity{Quantity: element.Quantity, value: estimate.Estimate, sd: estimate.SD, lower: estimate.Lower, upper: estimate.Upper, p: estimate.P}
	if q.Name == "" {
		q.Name, q.Role = estimate.Parameter, block.Role
	}
	q.label = e.Labels.Parameter(q.Name, block.Role)
	if q.Convert != nil {
		// A monotone function keeps quantiles, but not means.
		if e.Bayesian {
			q.value, q.sd, q.isMedian = estimate.Median, math.NaN(), true
		}
		const step = 1e-4
		q.sd = math.Abs(q.Convert(q.value+step*q.sd)-q.Convert(q.value-step*q.sd)) / (2 * step)
		a, b := q.Convert(q.lower), q.Convert(q.upper)
		q.value, q.lower, q.upper = q.Convert(q.value), min(a, b), max(a, b)
	}
	if e.posterior != nil {
		q.p = e.posterior.tails[j]
		if q.Convert != nil {
			q.sd = e.posterior.sds[j]
		}
	}
	isVariance := block.Support == models.Covariance && element.Row == element.Column
	// The prior of the constant that sets inefficiency's level is often bounded at 0.
	isLevel := e.Bayesian && block.Role != models.Frontier && element.Label == models.Const
	if block.Support == models.Positive || isVariance || isLevel || q.Convert != nil && q.Convert(0) != 0 {
		q.p = math.NaN()
	}
	return q
}

// derived is for a figure that is no parameter of the Layout.
func (e Entry) derived(estimate models.Estimate, role models.Role) quantity {
	return quantity{Quantity: models.Quantity{Name: estimate.Parameter, Role: role}, label: e.Labels.Parameter(estimate.Parameter, role),
		value: estimate.Estimate, sd: estimate.SD, lower: estimate.Lower, upper: estimate.Upper, p: estimate.P}
}

// totalNoise reads the table of a model with a control function, whose rows other models have as parameters.
func (e Entry) totalNoise() (found []quantity) {
	at := slices.IndexFunc(e.Result.Tables, func(t models.Table) bool { return t.Name == models.TotalNoise })
	if at < 0 {
		return nil
	}
	table := e.Result.Tables[at]
	for i, name := range table.Labels {
		value := func(column int) float64 { return table.Columns[column].Values[i] }
		role := models.Noise
		if strings.Contains(name, "[") {
			role = models.Errors
		}
		q := e.derived(models.Estimate{Parameter: name, Estimate: value(0), SD: value(1), Lower: value(2), Upper: value(3), P: value(len(table.Columns) - 1)}, role)
		q.isMedian = e.Bayesian && i == 1
		if role == models.Noise && len(e.Sample.Noise) > 1 {
			q.Name, q.label = q.Name+" where its terms are 0", q.label+" where its terms are 0"
		}
		found = append(found, q)
	}
	return found
}

// efficiencies sums up a predictor, and the parts of efficiency. A Bayesian model's own
// parameter of the same name takes the place of such a figure, since it has an interval.
func (e Entry) efficiencies(predictor string, parameters []quantity) (found []quantity) {
	add := func(words string, value float64) {
		none := math.NaN()
		q := e.derived(models.Estimate{Parameter: strings.ReplaceAll(words, " ", "_"), Estimate: value, SD: none, Lower: none, Upper: none, P: none}, models.Efficiency)
		if at := slices.IndexFunc(parameters, q.sharesRow); at >= 0 {
			q = parameters[at]
		}
		q.label = strings.Replace(q.label, "efficiency total", "total efficiency", 1)
		if !math.IsNaN(q.value) {
			found = append(found, q)
		}
	}
	if e.Column(predictor) == nil {
		predictor = DefaultPredictor
	}
	for _, column := range slices.Compact([]string{predictor, e.Headline()}) {
		if values := e.Column(column); values != nil && (column == predictor || column == report.TotalEfficiency) && !floats.HasNaN(values) {
			add("mean "+column, stat.Mean(values, e.Sample.Weights))
			add("median "+column, e.Quantiles(values, 0.5)[0])
		}
	}
	if firms, _ := e.RankedBy("efficiency_permanent"); firms != nil && e.Column("efficiency_transient") != nil {
		copies := lists.Pick(weights(e.Sample), lists.Map(firms, func(f report.Firm) int { return f.Row }))
		add("mean permanent efficiency", stat.Mean(lists.Map(firms, func(f report.Firm) float64 { return f.Efficiency }), copies))
		add("mean transient efficiency", stat.Mean(e.Column("efficiency_transient"), e.Sample.Weights))
	}
	return found
}

// A posterior is what the coefficients' table needs of a Bayesian model's draws.
type posterior struct {
	// sds and tails are by parameter, each converted to its quantity.
	sds, tails   []float64
	impliedTails []float64
	// ties are analysis.Fit.TieTails.
	ties []float64
}

// ReadPosterior reads what stars, standard errors and the test of endogeneity need of a Bayesian model's draws.
func (e *Entry) ReadPosterior() error {
	if !e.Bayesian || e.posterior != nil {
		return nil
	}
	err := e.OpenDraws()
	if err != nil {
		return err
	}
	size := len(e.Result.Estimates)
	read := posterior{sds: make([]float64, size), tails: make([]float64, size)}
	for j := range size {
		if block, element := e.Layout.At(j); block.Role != models.ReducedForm {
			if read.sds[j], read.tails[j], err = e.Analysis.Converted(j, element.Quantity.Convert); err != nil {
				return err
			}
		}
	}
	if read.impliedTails, err = e.Analysis.ImpliedTails(); err != nil {
		return err
	}
	read.ties, err = e.Analysis.TieTails()
	if err == nil {
		e.posterior = &read
	}
	return err
}
