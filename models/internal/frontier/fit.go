package frontier

import (
	"context"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

// A Fit is a model at the end of its search.
type Fit struct {
	Result *models.Result

	model  *Model
	search *search
	// theta and value are internal; estimates are the user's.
	theta, estimates []float64
	value            float64
}

// Fit uses up to threads goroutines, which changes no number. A search that
// verifies no maximum gives a Result that is not Converged, and no error.
func (m *Model) Fit(ctx context.Context, threads int) (*Fit, error) {
	d, err := m.newData()
	if err != nil {
		return nil, err
	}
	s, starts := m.newSearch(d, threads), d.starts()
	points, err := s.explore(ctx, starts, m.givenStart(d, starts[0]))
	if err != nil {
		return nil, err
	}
	point, warnings := m.choose(s, points)
	result := &models.Result{Converged: point.Status == optimise.Converged, Efficiency: s.efficiency(point.X)}
	f := &Fit{Result: result, model: m, search: s, theta: point.X, estimates: d.estimates(point.X), value: point.Value}
	whole, frontier := d.logLikelihoods(f.theta, f.value)
	result.Statistics = append([]models.Statistic{{Name: "loglik", Value: whole}, {Name: "loglik_frontier", Value: frontier}},
		inference.Criteria("", whole, d.size(), d.count)...)

	var cause models.Warning
	if result.Converged {
		err = f.infer(ctx, threads, point)
	} else {
		cause = m.diagnose(s, point)
		result.Warnings = append(result.Warnings, cause)
	}
	if err == nil && (result.Converged || cause.Code == noInefficiency) {
		err = f.testInefficiency(ctx, threads)
	}
	if err != nil {
		return nil, err
	}
	result.Estimates = inference.Estimates(m.Parameters(), f.estimates, inference.SDs(result.Covariance, len(f.estimates)))
	result.Warnings = append(result.Warnings, warnings...)
	f.noteSearch(point, points)
	return f, nil
}

// infer adds all that rests on a verified maximum.
func (f *Fit) infer(ctx context.Context, threads int, point *optimise.Point) error {
	m, result, se := f.model, f.Result, f.model.spec.SE
	if se == Bootstrap {
		if err := f.bootstrap(ctx, threads); err != nil {
			return err
		}
	} else {
		covariance, used := m.covariance(f.search, point)
		result.Covariance, se = f.search.inUnits(f.theta, covariance), used
	}
	f.noteErrors(se)
	f.checkLogs()
	f.checkExtremes()
	f.addVariances()
	f.addMarginalEffects()
	if f.search.endogenous() > 0 {
		if err := f.testEndogeneity(ctx, threads); err != nil {
			return err
		}
		if err := f.testSpareInstruments(ctx, threads); err != nil {
			return err
		}
	}
	if result.Covariance != nil {
		result.Tests = append(result.Tests, inference.Restrictions(m.hypotheses, f.estimates, result.Covariance)...)
	}
	return nil
}

func (f *Fit) warn(code, message string) {
	f.Result.Warnings = append(f.Result.Warnings, models.Warning{Code: code, Message: message})
}

func (f *Fit) note(note string) { f.Result.Notes = append(f.Result.Notes, note) }

// places lists the places of the equations' coefficients.
func places(equations ...equation) []int {
	var places []int
	for _, e := range equations {
		for at := e.first; at < e.end(); at++ {
			places = append(places, at)
		}
	}
	return places
}
