package maximise

import (
	"cmp"
	"context"
	"fmt"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A Fit is a model at the end of its search.
type Fit struct {
	Result *models.Result
	// Values are the estimates, which lie at End.
	Values []float64
	End    *End
	// Plain is the model without inefficiency, where the search ended in it.
	Plain *models.Result

	*solution
	// size counts the model's free parameters, with any that an edge holds.
	size int
	// atWalls names the estimates whose errors a binding inequality makes invalid.
	atWalls []string
	// unsound has, by name, the estimates whose errors rest on too few clusters.
	unsound map[string]inference.Support
	// edgeTests are the whole model's, even where an edge is reported.
	edgeTests []EdgeTest
}

// Fit uses up to threads goroutines, which changes no number. A search that
// verifies no maximum gives a Result that is not Converged, and no error.
func (p *Plan) Fit(ctx context.Context, threads int, model *Problem) (*Fit, error) {
	s := &search{Problem: model, plan: p, ctx: ctx, threads: threads, rows: model.Rows, nested: map[*Problem]*solution{}}
	if s.rows == nil {
		s.rows = p.Arrange(nil)
	}
	exact := s.solve(p.givenStart(model))
	s.nested[model] = exact
	f := &Fit{Result: &models.Result{}, solution: exact.simulate(), edgeTests: model.EdgeTests, size: len(model.Starts[0]) - p.region.Equalities()}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	err := f.describe()
	if err == nil && f.Result.Converged && f.Profile != nil {
		err = f.addProfile(exact)
	}
	if err == nil && f.solution != exact {
		err = f.checkSimulation(exact)
	}
	if p.region != nil {
		f.describeImposed(exact, model)
	}
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	f.Result.Warnings = append(f.Result.Warnings, exact.warnings...)
	f.noteSearch(exact)
	return f, nil
}

// Searched counts the starts that were tried, those that reached the End, and those passed over as Spurious that were higher.
func (f *Fit) Searched() (tried, reached, passed int) {
	for _, e := range f.ends {
		if e.spurious && e.Above(f.end.Point) {
			passed++
		}
	}
	return len(f.ends), f.ends.Reached(f.end), passed
}

// describe fills in the result.
func (f *Fit) describe() (err error) {
	result, loglik, reduced := f.Result, f.logLikelihood(), 0.0
	result.Converged, f.End, f.Values = f.end.Verified(), f.end, f.values()
	if f.Reduced != nil {
		reduced = f.Reduced(f.end.X)
	}
	f.record("loglik", loglik)
	f.record("loglik_frontier", loglik-reduced)
	result.Statistics = append(result.Statistics, inference.Criteria("", loglik, f.size, f.rows.count())...)
	if result.Efficiency, err = f.Efficiency(f.end); err != nil {
		return err
	}
	if result.Converged {
		err = f.infer()
	} else {
		err = f.explain()
	}
	result.Estimates = f.estimatesOf(f.solution, result.Covariance)
	return err
}

// explain says why there is no maximum, and gives what can be had without one.
func (f *Fit) explain() (err error) {
	cause := f.diagnose(f.end)
	f.Warn(cause.Code, "not converged: %s The estimates are where the search stopped, and have no standard errors.", cause.Message)
	if cause.Code != NoInefficiency {
		return nil
	}
	at := len(f.Result.Warnings) - 1
	f.testInefficiency()
	err = f.addEfficient()
	if f.Plain != nil {
		f.Result.Warnings[at].Message += " No frontier was found; the model without inefficiency is given instead, with its errors and tests."
	}
	return err
}

// infer adds all that rests on a verified maximum.
func (f *Fit) infer() error {
	if err := f.setCovariance(); err != nil {
		return err
	}
	f.Result.Warnings = append(f.Result.Warnings, checks.Efficiency(f.plan.Sample, f.Result)...)
	f.testEdges()
	if f.Describe != nil {
		f.Describe(f)
	}
	f.addTotalNoise()
	if err := f.testEndogeneity(); err != nil {
		return err
	}
	f.testSpareInstruments()
	if f.Result.Covariance != nil {
		f.test(inference.Restrictions(f.plan.hypotheses, f.Values, f.Result.Covariance)...)
	}
	f.testInefficiency()
	return nil
}

// Effects gives visit the derivatives of E[u] by one variable, for the sample's rows from first on.
type Effects func(coefficients []float64, visit func(variable, first int, values []float64))

// Means returns the mean effect of each of so many variables over the sample's rows, with their weights.
func (each Effects) Means(s *models.Sample, variables int, coefficients []float64) []float64 {
	means, count := make([]float64, variables), float64(s.Rows())
	if s.Weights != nil {
		count = vec.Sum(s.Weights)
	}
	each(coefficients, func(variable, first int, values []float64) {
		if s.Weights == nil {
			means[variable] += vec.Sum(values) / count
		} else {
			means[variable] += vec.Dot(values, s.Weights[first:]) / count
		}
	})
	return means
}

// AddMarginalEffects gives each variable's effect on E[u], by row and on average.
// The effects depend on the estimates at those places.
func (f *Fit) AddMarginalEffects(variables []string, places []int, each Effects) {
	s, coefficients := f.plan.Sample, inference.Pick(f.Values, places)
	values, sds := inference.Delta(func(coefficients []float64) []float64 {
		return each.Means(s, len(variables), coefficients)
	}, coefficients, inference.Select(f.Result.Covariance, places))
	f.Result.Tables = append(f.Result.Tables, inference.Table("marginal_effects", "Mean marginal effects on expected inefficiency E[u]",
		"variable", inference.Estimates(variables, values, sds)))

	columns := make([]models.Column, len(variables))
	for j, name := range variables {
		columns[j] = models.Column{Name: "marginal_effect[" + name + "]", Values: make([]float64, s.Rows())}
	}
	each(coefficients, func(variable, first int, values []float64) { copy(columns[variable].Values[first:], values) })
	f.Result.Efficiency = append(f.Result.Efficiency, columns...)
}

// noteSearch says how the maximum was found, and what the figures beside it mean.
func (f *Fit) noteSearch(exact *solution) {
	result, p := f.Result, f.plan
	f.record("iterations", float64(f.end.Iterations))
	switch {
	case f.end.Nodes == 0 || f.end.Status == optimise.NoStart:
	case result.Converged:
		f.record("quadrature_nodes", float64(f.end.Nodes))
		f.Note("u is integrated out by quadrature on %d nodes. Half as many give the same estimates to %g standard errors, "+
			"and the log likelihood to %.1g.", f.end.Nodes, estimateTolerance, max(f.end.change, 1e-12*f.rows.count()))
	case f.Simulated != nil:
		f.Note("Quadrature finds no maximum for simulation to approximate, so no draws were made.")
	}
	if result.Converged {
		f.Note("The maximum was verified from the gradient and the Hessian; %d of %d starts reached it.",
			exact.ends.Reached(exact.end), len(exact.ends))
	}
	if p.SE == Bootstrap && result.Covariance != nil && f.Widen != nil {
		f.Note("The efficiencies' sd and intervals carry the parameters' uncertainty, from the bootstrap.")
	} else {
		f.Note("The efficiencies' sd and intervals take the parameters as known.")
	}
	if len(f.Ties) > 0 {
		f.Note("loglik, aic and bic include the reduced forms: compare them with their _naive twins, not with an exogenous model's.")
	} else if len(p.Sample.Endogenous) > 0 {
		f.Note("loglik, aic and bic include the reduced forms: compare them only with fits that have the same ones.")
	}
	if p.isSampled() {
		f.Note("With sampling weights loglik is a pseudo-likelihood, so aic and bic are no sound guide to choosing a model.")
	}
}

func (f *Fit) record(name string, value float64) {
	f.Result.Statistics = append(f.Result.Statistics, models.Statistic{Name: name, Value: value})
}

func (f *Fit) test(tests ...models.Test) { f.Result.Tests = append(f.Result.Tests, tests...) }

// Warn adds a warning to the result.
func (f *Fit) Warn(code, format string, args ...any) {
	f.Result.Warnings = append(f.Result.Warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// Note adds a note to the result.
func (f *Fit) Note(format string, args ...any) {
	f.Result.Notes = append(f.Result.Notes, fmt.Sprintf(format, args...))
}
