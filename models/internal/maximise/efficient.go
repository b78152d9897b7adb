package maximise

import (
	"fmt"
	"math"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/models"
)

// WithoutInefficiency ends the null of a test that is made in the model with no inefficiency.
const WithoutInefficiency = ", in the model without inefficiency"

// isEfficient reports whether an end fits as the model with no inefficiency does, to a
// likelihood ratio of 1. A search can creep towards that model by paths that no limit on theta shows.
func (s *search) isEfficient(e *End) bool {
	if s.Efficient == nil {
		return false
	}
	efficient := s.fitEfficient()
	return efficient.end.Verified() && math.Abs(e.Value+s.Offset-efficient.logLikelihood()) < 0.5
}

// addEfficient gives the model with no inefficiency, where the search for a frontier ended in it.
func (f *Fit) addEfficient() error {
	if f.Efficient == nil {
		return nil
	}
	s := f.fitEfficient()
	if s.Estimates == nil || !s.end.Verified() {
		return nil
	}
	plain := &Fit{Result: &models.Result{Converged: true}, solution: s, End: s.end, Values: s.Estimates(s.end.X)}
	plain.record("loglik", s.logLikelihood())
	if err := plain.setCovariance(); err != nil {
		return err
	}
	if len(s.Ties) > 0 {
		plain.testTies()
	}
	if len(s.Ties) > 0 && s.Naive != nil {
		if naive := s.sibling(s.Naive(s.end.X)).solve(nil); naive.end.Verified() {
			plain.testNaive(naive.logLikelihood())
		}
	}
	plain.testSpareInstruments()
	plain.testRestrictionsThatApply()
	plain.Result.Estimates = plain.estimatesOf(s, plain.Result.Covariance)

	for i := range plain.Result.Tests {
		plain.Result.Tests[i].Null += WithoutInefficiency
	}
	f.Result.Add(plain.Result.Findings)
	f.Result.Tables = append(f.Result.Tables, inference.Table("without_inefficiency",
		"No frontier was found: the model without inefficiency", "parameter", s.withoutNuisance(plain.Result.Estimates)))
	f.record("loglik_without_inefficiency", s.logLikelihood())
	f.Note("The model without inefficiency is the same likelihood with u at 0. Its errors take that as known, and it says nothing of efficiency.")
	f.Plain = plain.Result
	return nil
}

// testRestrictionsThatApply passes over those that name a parameter that this variant lacks.
func (f *Fit) testRestrictionsThatApply() {
	for number, text := range f.plan.Restrictions {
		hypotheses, err := restriction.ParseAll([]string{text}, f.Layout, f.plan.Sample)
		if err != nil || f.Result.Covariance == nil {
			continue
		}
		test := inference.Restrictions(hypotheses, f.Values, f.Result.Covariance)[0]
		test.Name = fmt.Sprintf("restriction[%d]", number+1)
		f.test(test)
	}
}
