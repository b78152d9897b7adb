package modeltest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/models"
)

// A contract is a Model at some parameters, with data drawn there.
type contract struct {
	*testing.T
	model      models.Model
	parameters []float64
	rng        *rand.Rand
}

// Contract holds each part of a Model to an answer that does not go through it.
// build makes the model of a sample, whose outcome is only a placeholder. The
// statistical checks draw that many data sets, times testkit.Effort.
func Contract(t *testing.T, sample *models.Sample, sets int, build func(*models.Sample) (models.Model, error)) {
	c := contract{T: t, rng: rand.New(rand.NewPCG(3, 4))}
	var err error
	c.model, err = build(sample)
	c.check(err)
	c.parameters = Typical(c.model.Layout())
	c.simulationFollowsTheDensity(sets * testkit.Effort)

	drawn, _, likelihood := c.simulate()
	c.drawsAverageToTheMeans(drawn, likelihood.Given(c.parameters))
	if likelihood.Unit() != models.ByPeriod && len(drawn.Frontier) == len(sample.Frontier) {
		c.aUnitStandsAlone(drawn, likelihood)
		c.densityIntegrates(drawn)
	}
	other := *drawn
	other.Frontier = other.Frontier[1:]
	if _, err := c.model.Likelihood(&other); err == nil {
		t.Error("a sample that lacks a term was taken")
	}

	// A model adds its own terms again.
	fitted := *drawn
	fitted.Frontier, fitted.Inefficiency = named(drawn.Frontier, sample.Frontier), named(drawn.Inefficiency, sample.Inefficiency)
	fitted.Exogenous = named(drawn.Exogenous, sample.Exogenous)
	c.model, err = build(&fitted)
	c.check(err)
	if estimator, ok := c.model.(models.Estimator); ok {
		c.agreesWithTheFit(estimator)
	}
}

func named(design, like models.Design) models.Design {
	return slices.DeleteFunc(slices.Clone(design), func(term models.Term) bool { return !slices.Contains(like.Names(), term.Name) })
}

// Typical returns parameters at which noise and inefficiency are of like size, and no two are alike.
func Typical(layout models.Layout) (parameters []float64) {
	for _, block := range layout {
		for j, element := range block.Elements {
			value := 0.3 + 0.01*float64(len(parameters))
			switch {
			case element.Held:
				value = element.Value
			case block.Support == models.Covariance && element.Row != element.Column:
				value /= 3
			case block.Support == models.Positive && block.Role == models.Noise:
				value = 9
			case block.Support == models.Positive, block.Role == models.ReducedForm:
				value *= 2
			case j == 0 && block.Terms.HasConst() && block.Role == models.Noise:
				value = -2.5
			case j == 0 && block.Terms.HasConst() && block.Role == models.Inefficiency:
				value = -value
			}
			parameters = append(parameters, value)
		}
	}
	return parameters
}

func (c contract) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c contract) near(what string, got, want []float64, tolerance float64) {
	c.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		c.Errorf("%s are off by up to %g", what, floats.Distance(got, want, math.Inf(1)))
	}
}

// averageZero takes independent values.
func (c contract) averageZero(what string, values []float64) {
	c.Helper()
	mean, sd := stat.MeanStdDev(values, nil)
	if z := mean / sd * math.Sqrt(float64(len(values))); !(math.Abs(z) < 4.5) {
		c.Errorf("%s has the mean %g, which is %.1f standard errors from 0", what, mean, z)
	}
}

func (c contract) simulate() (*models.Sample, []float64, models.Likelihood) {
	sample, latent, err := c.model.Simulate(c.parameters, c.rng)
	c.check(err)
	likelihood, err := c.model.Likelihood(sample)
	c.check(err)
	u := make([]float64, sample.Rows())
	latent.ByRow(u, sample.Firm)
	return sample, u, likelihood
}

// simulationFollowsTheDensity uses that a density's score has mean 0 under it, and that
// a conditional mean's error has mean 0 and is uncorrelated with that mean.
func (c contract) simulationFollowsTheDensity(sets int) {
	layout := c.model.Layout()
	scores, errors := make([][]float64, len(c.parameters)), make([][]float64, 4)
	for range sets {
		sample, u, likelihood := c.simulate()
		at := likelihood.LogDensities(c.parameters)
		for j := range scores {
			if block, element := layout.At(j); !block.Derived && !element.Held {
				moved := slices.Clone(c.parameters)
				moved[j] += 1e-5
				scores[j] = append(scores[j], floats.SubTo(make([]float64, len(at)), likelihood.LogDensities(moved), at)...)
			}
		}
		efficiency, inefficiency := likelihood.Given(c.parameters).Means()
		before, centre := c.expectedEfficiency(sample), stat.Mean(inefficiency, nil)
		for _, rows := range sample.RowsByFirm() {
			row := rows[c.rng.IntN(len(rows))]
			miss := u[row] - inefficiency[row]
			errors[0], errors[1] = append(errors[0], miss), append(errors[1], miss*min(inefficiency[row]-centre, 1))
			errors[2] = append(errors[2], math.Exp(-u[row])-efficiency[row])
			if before != nil {
				errors[3] = append(errors[3], math.Exp(-u[row])-before[row])
			}
		}
	}
	names := append(layout.Names(), "E[u]", "E[u], times itself,", "E[exp(-u)]", "the components' efficiency")
	for j, values := range slices.Concat(scores, errors) {
		if values != nil {
			c.averageZero("the score or error of "+names[j], values)
		}
	}
}

// expectedEfficiency returns each row's before its outcome is seen, or nil if the components do not say.
func (c contract) expectedEfficiency(sample *models.Sample) []float64 {
	layout, product := c.model.Layout(), models.Constant(sample.Rows()).Values
	for _, component := range c.model.Components() {
		if component.Efficiency == nil || slices.ContainsFunc(sample.Determinants(), func(term models.Term) bool { return term.Endogenous }) {
			return nil
		}
		index := make([]float64, sample.Rows())
		if block := layout.Named(component.Equation); block >= 0 {
			index = layout[block].Terms.Times(c.parameters[layout.Start(block):])
		}
		at := component.Efficiency(c.parameters)
		for row := range product {
			product[row] *= at(index[row])
		}
	}
	return product
}

func (c contract) drawsAverageToTheMeans(sample *models.Sample, given models.Conditional) {
	efficiency, inefficiency := given.Means()
	u, errors := make([]float64, sample.Rows()), make([][]float64, 3)
	for range 40 {
		given.Draw(c.rng).ByRow(u, sample.Firm)
		for _, rows := range sample.RowsByFirm() {
			row := rows[c.rng.IntN(len(rows))]
			miss := math.Exp(-u[row]) - efficiency[row]
			errors[0], errors[1], errors[2] = append(errors[0], u[row]-inefficiency[row]), append(errors[1], miss), append(errors[2], miss*(efficiency[row]-0.5))
		}
	}
	for k, name := range []string{"E[u]", "E[exp(-u)]", "E[exp(-u)], times itself,"} {
		c.averageZero("a draw's departure from "+name, errors[k])
	}
}

// subset returns a sample of some of one firm's rows.
func subset(sample *models.Sample, rows []int) *models.Sample {
	s := &models.Sample{Cost: sample.Cost, Firm: make([]int, len(rows)), FirmIDs: []string{"new"}, Periods: sample.Periods}
	pick := func(design models.Design) (picked models.Design) {
		for _, term := range design {
			all := term.Values
			term.Values = nil
			for _, row := range rows {
				term.Values = append(term.Values, all[row])
			}
			picked = append(picked, term)
		}
		return picked
	}
	s.Outcome = pick(models.Design{sample.Outcome})[0]
	for e, equation := range sample.Equations() {
		*s.Equations()[e].Terms = pick(*equation.Terms)
	}
	s.Endogenous, s.Exogenous = pick(sample.Endogenous), pick(sample.Exogenous)
	for _, row := range rows {
		if sample.Period != nil {
			s.Period = append(s.Period, sample.Period[row])
		}
	}
	return s
}

func (c contract) aUnitStandsAlone(sample *models.Sample, whole models.Likelihood) {
	const unit = 7
	rows := []int{unit}
	if whole.Unit() == models.ByFirm {
		rows = sample.RowsByFirm()[unit]
	}
	alone, err := c.model.Likelihood(subset(sample, rows))
	c.check(err)
	c.near("a unit's densities alone and among the rest", alone.LogDensities(c.parameters), whole.LogDensities(c.parameters)[unit:unit+1], 1e-9)
	got, _ := alone.Given(c.parameters).Means()
	want, _ := whole.Given(c.parameters).Means()
	c.near("a row's efficiencies alone and among the rest", got[:1], want[rows[0]:rows[0]+1], 1e-9)
}

// densityIntegrates sums one row's density over its outcome, which must leave that of its endogenous variables.
func (c contract) densityIntegrates(sample *models.Sample) {
	const points, step = 600, 0.04
	copies := subset(sample, make([]int, points))
	copies.Firm, copies.FirmIDs = nil, nil
	centre, widths := copies.Outcome.Values[0], make([]float64, points)
	for k := range widths {
		x := step * float64(k-points/2) / 2
		copies.Outcome.Values[k], widths[k] = centre+math.Sinh(x), step/2*math.Cosh(x)
	}
	likelihood, err := c.model.Likelihood(copies)
	c.check(err)
	integral, want := 0.0, 0.0
	for k, logDensity := range likelihood.LogDensities(c.parameters) {
		integral += widths[k] * math.Exp(logDensity)
	}
	if count, layout := len(sample.Endogenous), c.model.Layout(); count > 0 {
		pi, block := c.parameters[layout.Start(layout.Find(models.ReducedForm)):], layout.Find(models.Errors)
		all := layout[block].Matrix(c.parameters[layout.Start(block):])
		omega, errors := mat.NewSymDense(len(all), slices.Concat(all...)).SliceSym(len(all)-count, len(all)), make([]float64, count)
		for k, variable := range sample.Endogenous {
			errors[k] = variable.Values[0] - sample.Exogenous.Times(pi[k*len(sample.Exogenous):])[0]
		}
		normal, _ := distmv.NewNormal(make([]float64, count), omega, nil)
		want = normal.LogProb(errors)
	}
	c.near("the integral over the outcome and the reduced forms' density", []float64{math.Log(integral)}, []float64{want}, 1e-4)
}

func (c contract) agreesWithTheFit(estimator models.Estimator) {
	result, err := estimator.Fit(c.Context(), 1)
	c.check(err)
	var estimates []float64
	for _, estimate := range result.Estimates {
		estimates = append(estimates, estimate.Estimate)
	}
	likelihood, err := c.model.Likelihood(c.model.Sample())
	c.check(err)
	loglik := result.Statistics[slices.IndexFunc(result.Statistics, func(s models.Statistic) bool { return s.Name == "loglik" })]
	c.near("the densities' sum and loglik", []float64{floats.Sum(likelihood.LogDensities(estimates))}, []float64{loglik.Value}, 1e-6)
	given := likelihood.Given(estimates)
	efficiency, inefficiency := given.Means()
	columns := map[string][]float64{"efficiency": efficiency, "inefficiency": inefficiency}
	if spreading, ok := given.(models.Spreading); ok {
		columns["inefficiency_total"], err = spreading.Total(inefficiency)
		c.check(err)
	}
	for name, values := range columns {
		column := result.Efficiency[slices.IndexFunc(result.Efficiency, func(column models.Column) bool { return column.Name == name })]
		c.near("the means and the fit's "+name, values, column.Values, 1e-4)
	}
	if models.EffectsOf(c.model) != models.NoEffects {
		c.effectsAverageToTheFit(given, result)
	}
}

func (c contract) effectsAverageToTheFit(given models.Conditional, result *models.Result) {
	fitted := result.Efficiency[slices.IndexFunc(result.Efficiency, func(column models.Column) bool { return column.Name == "firm_effect" })].Values
	var misses, weighted []float64
	byFirm, centre := c.model.Sample().RowsByFirm(), stat.Mean(fitted, nil)
	for range 20 {
		effects := given.Draw(c.rng).FirmEffect
		if len(effects) != len(byFirm) {
			c.Fatalf("a draw has %d firm effects for %d firms", len(effects), len(byFirm))
		}
		for firm, rows := range byFirm {
			miss := effects[firm] - fitted[rows[0]]
			misses, weighted = append(misses, miss), append(weighted, miss*(fitted[rows[0]]-centre))
		}
	}
	// A variance of 0 leaves nothing to draw.
	if floats.Norm(misses, math.Inf(1)) > 1e-9 {
		c.averageZero("a draw's departure from firm_effect", misses)
		c.averageZero("a draw's departure from firm_effect, times itself,", weighted)
	}
}
