package full

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A fit is a model at the end of its search.
type fit struct {
	*search
	model  *mlModel
	result *models.Result
	// end is the one reported, and exact the best by quadrature. They differ under simulation.
	end, exact *end
	values     []float64
}

// Fit uses up to threads goroutines, which changes no number. A search that
// verifies no maximum gives a Result that is not Converged, and no error.
func (m *mlModel) Fit(ctx context.Context, threads int) (*models.Result, error) {
	d, err := m.newData()
	if err != nil {
		return nil, err
	}
	var given [][]float64
	if len(m.options.Start) > 0 {
		given = append(given, d.givenStart(m.options.Start))
	}
	f := &fit{search: m.newSearch(ctx, d, threads), model: m, result: &models.Result{}}
	ends, err := f.survey(given...)
	if err != nil {
		return nil, err
	}
	var others []models.Warning
	f.exact, others = d.choose(ends, given != nil)
	if f.end, err = m.simulated(f.search, f.exact); err != nil {
		return nil, err
	}
	if err := f.describe(); err != nil {
		return nil, err
	}
	f.result.Warnings = append(f.result.Warnings, others...)
	f.noteSearch(ends)
	return f.result, nil
}

// simulated climbs the simulated likelihood, if that was asked for, from the
// maximum that it approximates. Where there is none, one by simulation would be an artefact.
func (m *mlModel) simulated(s *search, exact *end) (*end, error) {
	if m.options.SimulationDraws == 0 || !exact.verified() {
		return exact, nil
	}
	return s.climb(m.options.simulation(), exact.X, 0)
}

// describe fills in the result.
func (f *fit) describe() (err error) {
	result, theta := f.result, f.end.X
	result.Converged, f.values = f.end.verified(), f.estimates(theta)
	loglik := f.logLikelihood(f.end.Value)
	f.record("loglik", loglik)
	f.record("loglik_frontier", loglik-f.reducedLogLikelihood(theta))
	result.Statistics = append(result.Statistics, inference.Criteria("", loglik, f.size(), f.count())...)
	if result.Efficiency, err = f.predict(f.end.rule.atLeast(intervalNodes), theta); err != nil {
		return err
	}
	if result.Converged {
		err = f.infer()
	} else {
		result.Warnings = append(result.Warnings, f.diagnose(f.end))
	}
	if err == nil && f.end.rule.simulated {
		err = f.checkSimulation()
	}
	result.Estimates = f.withIntervals(f.values, result.Covariance)
	return err
}

// infer adds all that rests on a verified maximum.
func (f *fit) infer() error {
	if err := f.setCovariance(); err != nil {
		return err
	}
	f.addMarginalEffects()
	if err := f.testEndogeneity(); err != nil {
		return err
	}
	if f.result.Covariance != nil {
		f.result.Tests = append(f.result.Tests, inference.Restrictions(f.model.hypotheses, f.values, f.result.Covariance)...)
	}
	if mean := vec.Sum(f.result.Efficiency[inefficiencyAt].Values) / f.count(); mean > 3 {
		f.warn("outcome_units", "the mean of u is %.3g, so efficiency, exp(-u), is near 0; it needs an outcome in natural logs", mean)
	}
	return nil
}

// Simulation error matters beyond these: in standard errors, in the log likelihood, and in a row's efficiency.
const simulationShift, simulationLoss, simulationEfficiency = 0.1, 0.5, 0.01

// checkSimulation measures the simulation's error against the fit by quadrature.
func (f *fit) checkSimulation() error {
	exact, err := f.efficiency(f.exact)
	if err != nil {
		return err
	}
	moved := 0.0
	sds := inference.SDs(f.inUnits(f.exact.X, inference.InverseInformation(f.exact.Hessian)), len(f.values))
	for j, value := range f.estimates(f.exact.X) {
		moved = max(moved, math.Abs(value-f.values[j])/sds[j])
	}
	loss := math.Abs(f.end.Value - f.exact.Value)
	efficiency := floats.Distance(exact, f.result.Efficiency[efficiencyAt].Values, math.Inf(1))
	f.record("simulation_draws", float64(f.end.rule.points))
	f.record("simulation_error", moved)
	gaps := fmt.Sprintf("by up to %.2g standard errors in an estimate, %.2g in the log likelihood and %.2g in a row's efficiency", moved, loss, efficiency)
	f.note("The likelihood is simulated with %d quasi-random draws for each row. The fit differs from that by quadrature %s.", f.end.rule.points, gaps)
	if !f.result.Converged || !(moved < simulationShift && loss < simulationLoss && efficiency < simulationEfficiency) {
		f.warn("simulation_error", "%d draws are too few: the fit differs from the maximum that quadrature verifies %s; "+
			"raise simulation_draws, or remove the key", f.end.rule.points, gaps)
	}
	return nil
}

// noteSearch says how the maximum was found, and what the figures beside it mean.
func (f *fit) noteSearch(ends []*end) {
	f.record("iterations", float64(f.end.Iterations))
	switch {
	case f.end.rule.simulated || f.end.Status == optimise.NoStart:
	case f.result.Converged:
		f.record("quadrature_nodes", float64(f.end.rule.points))
		f.note("u is integrated out by quadrature on %d nodes. Half as many give the same estimates to %g standard errors, "+
			"and the log likelihood to %.1g.", f.end.rule.points, estimateTolerance, max(f.end.change, 1e-12*f.count()))
	case f.model.options.SimulationDraws > 0:
		f.note("Quadrature finds no maximum for simulation to approximate, so no draws were made.")
	}
	if f.result.Converged {
		others := func(e *end) bool { return e.Above(f.exact.Point) || f.exact.Above(e.Point) }
		f.note("The maximum was verified from the gradient and the Hessian; %d of %d starts reached it.",
			len(slices.DeleteFunc(slices.Clone(ends), others)), len(ends))
	}
	if f.model.options.SE == bootstrapSE && f.result.Covariance != nil {
		f.note("The efficiencies' sd and intervals carry the parameters' uncertainty, from the bootstrap.")
	} else {
		f.note("The efficiencies' sd and intervals take the parameters as known.")
	}
	if f.endogenous() > 0 {
		f.note("loglik, aic and bic include the reduced forms: compare them only with fits that have the same ones.")
	}
}

func (f *fit) record(name string, value float64) {
	f.result.Statistics = append(f.result.Statistics, models.Statistic{Name: name, Value: value})
}

func (f *fit) warn(code, format string, args ...any) {
	f.result.Warnings = append(f.result.Warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (f *fit) note(format string, args ...any) {
	f.result.Notes = append(f.result.Notes, fmt.Sprintf(format, args...))
}
