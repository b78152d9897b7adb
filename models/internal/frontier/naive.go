package frontier

import (
	"context"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

// A Naive is the fit that ignores endogeneity.
type Naive struct {
	Parameters     []string
	Estimates, SDs []float64
	Efficiency     []float64
	// LogLikelihood leaves out the reduced forms.
	LogLikelihood float64
}

// fitNaive fits the model with eta = 0, and sets it beside this one.
func (f *Fit) fitNaive(ctx context.Context, threads int) error {
	m := f.model
	s := m.newSearch(f.search.naive(), threads)
	points, err := s.explore(ctx, slices.Insert(s.starts(), 0, f.theta[:s.size()]), nil)
	if err != nil {
		return err
	}
	point := optimise.Best(points)
	if point.Status != optimise.Converged {
		cause, lower := m.diagnose(s, point).Code, lowerMaxima(points, point)
		if len(lower) == 0 || degenerate[cause] == "" {
			f.NoteNoNaive(cause)
			return nil
		}
		point = optimise.Best(lower) // as choose does for the model itself
		f.note("The fit that ignores endogeneity is a local maximum: its likelihood is higher as " + degenerate[cause] + ".")
	}
	covariance, _ := m.covariance(s, point)
	loglik, _ := s.logLikelihoods(point.X, point.Value)
	f.AddNaive(Naive{
		Parameters: m.Parameters()[:s.size()], Estimates: s.estimates(point.X), SDs: inference.SDs(s.inUnits(point.X, covariance), s.size()),
		Efficiency: s.expectedEfficiency(point.X), LogLikelihood: loglik,
	})
	return nil
}

// NoteNoNaive says why the fit that ignores endogeneity is missing.
func (f *Fit) NoteNoNaive(cause string) {
	f.note(fmt.Sprintf("The fit that ignores endogeneity has no verified maximum (%s), so it is not shown, nor the likelihood ratio test.", cause))
}

// AddNaive adds that fit's table, efficiency and criteria, and tests it against this one.
func (f *Fit) AddNaive(naive Naive) {
	d, result := f.search.data, f.Result
	result.Tables = append(result.Tables, inference.Table("naive", "The fit that ignores endogeneity", "parameter",
		naive.Parameters, naive.Estimates, naive.SDs))
	result.Efficiency = append(result.Efficiency, models.Column{Name: "efficiency_naive", Values: naive.Efficiency})

	// With eta = 0 the reduced forms stand apart, and least squares maximises them.
	theta := append(make([]float64, d.own()), d.firstStep()...)
	loglik := naive.LogLikelihood + d.addReducedForms(theta, nil, nil) + d.count*d.logMixing()
	result.Statistics = append(result.Statistics, models.Statistic{Name: "loglik_naive", Value: loglik})
	result.Statistics = append(result.Statistics, inference.Criteria("_naive", loglik, len(naive.Parameters)+d.size()-d.own(), d.count)...)

	own, _ := d.logLikelihoods(f.theta, f.value)
	f.checkNested(f.value+loglik-own, "ignores endogeneity")
	if !f.model.isSampled() {
		result.Tests = append(result.Tests, inference.Exogeneity(own, loglik, d.endogenous()))
	}
}
