package maximise

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

const endogeneityRatio = "endogeneity_lr"

// testEndogeneity tests that the ties are zero, jointly and then by variable, and
// sets the fit that assumes it beside this one.
func (f *Fit) testEndogeneity() error {
	if len(f.Ties) == 0 {
		return nil
	}
	if covariance := f.Result.Covariance; covariance != nil {
		wald := func(name, null string, places []int) {
			f.test(inference.Wald(name, null, inference.Pick(f.Values, places), inference.Select(covariance, places)))
		}
		wald("endogeneity", "nothing is endogenous (Wald)", slices.Concat(f.Ties...))
		for k, variable := range f.plan.Sample.Endogenous.Names() {
			wald("endogeneity["+variable+"]", variable+" is exogenous", f.Ties[k])
		}
	}
	if f.Naive == nil {
		return nil
	}
	exact := f.sibling(f.Naive(f.end.X)).solve(nil)
	naive := exact.simulate()
	if !naive.end.Verified() {
		f.NoteNoNaive(naive.diagnose(naive.end).Code)
		return nil
	}
	if exact.passed != "" {
		f.Note("The fit that ignores endogeneity is a local maximum: its likelihood is higher as %s.", exact.passed)
	}
	covariance, _ := naive.covariance()
	var shown []models.Estimate
	for at, estimate := range naive.withIntervals(naive.inUnits(covariance)) {
		if !slices.Contains(naive.Nuisance, at) {
			shown = append(shown, estimate)
		}
	}
	efficiency, err := naive.expected()
	f.AddNaive(shown, efficiency, naive.logLikelihood(), f.size-len(slices.Concat(f.Ties...)))
	return err
}

// expected returns each row's efficiency.
func (s *solution) expected() ([]float64, error) {
	if s.Expected != nil {
		return s.Expected(s.end)
	}
	columns, err := s.Efficiency(s.end)
	if err != nil {
		return nil, err
	}
	return columns[EfficiencyAt].Values, nil
}

// NoteNoNaive says why the fit that ignores endogeneity is missing.
func (f *Fit) NoteNoNaive(cause string) {
	f.Note("The fit that ignores endogeneity has no verified maximum (%s), so it is not shown, nor the likelihood ratio test.", cause)
}

// AddNaive adds the fit that ignores endogeneity, and tests it against this one. Its
// loglik and its count of parameters include the reduced forms.
func (f *Fit) AddNaive(estimates []models.Estimate, efficiency []float64, loglik float64, parameters int) {
	result, ties := f.Result, len(slices.Concat(f.Ties...))
	result.Tables = append(result.Tables, inference.Table("naive", "The fit that ignores endogeneity", "parameter", estimates))
	result.Efficiency = append(result.Efficiency, models.Column{Name: "efficiency_naive", Values: efficiency})
	f.record("loglik_naive", loglik)
	result.Statistics = append(result.Statistics, inference.Criteria("_naive", loglik, parameters, f.rows.count())...)
	f.checkNested(loglik, "ignores endogeneity")
	if !f.plan.isSampled() {
		f.test(inference.LikelihoodRatio(endogeneityRatio, "nothing is endogenous (likelihood ratio)", f.logLikelihood(), loglik, ties))
	}
}

// testSpareInstruments adds the spare instruments to the frontier, and tests that they do not belong.
func (f *Fit) testSpareInstruments() {
	if f.Widened == nil {
		return
	}
	spare := f.spareInstruments()
	if len(spare) == 0 {
		return
	}
	wide := &solution{search: f.sibling(f.Widened(spare))}
	wide.end = wide.resume(append(make([]float64, len(spare)), f.end.X...), f.end.Nodes)
	const name, null = "spare_instruments", "the spare instruments are not in the frontier"
	switch {
	case !wide.end.Verified():
		f.Note("With the spare instruments in the frontier the fit has no verified maximum, so they are not tested.")
	case f.plan.SE == Hessian && f.Held == nil:
		// Where the likelihood ratio is valid it is the better test, since it does not depend on the parameterisation.
		f.test(inference.LikelihoodRatio(name, null+" (likelihood ratio)", wide.end.Value, f.end.Value, len(spare)))
	default:
		covariance, _ := wide.covariance()
		added := Places(0, len(spare))
		f.test(inference.Wald(name, null+" (Wald)", wide.end.X[:len(spare)], inference.Select(inference.Rows(covariance), added)))
	}
}

// spareInstruments returns the combinations of the instruments that the reduced forms do
// not use, with mean squares of 1. So the test does not depend on which are called spare.
func (f *Fit) spareInstruments() (spare [][]float64) {
	s := f.plan.Sample
	included := slices.DeleteFunc(slices.Clone(s.Exogenous), func(term models.Term) bool { return term.Excluded })
	excluded := slices.DeleteFunc(slices.Clone(s.Exogenous), func(term models.Term) bool { return !term.Excluded })
	wanted := len(excluded) - len(s.Endogenous)
	if wanted <= 0 {
		return nil
	}
	// A basis that starts with what the model uses, the fitted values among it, is completed by the instruments.
	c := regress.Compress(slices.Concat(s.Exogenous, s.Endogenous).Columns(), s.Weights)
	exogenous, used := regress.NewBasis(c.Shorts(s.Exogenous.Columns())), c.Shorts(included.Columns())
	for _, variable := range c.Shorts(s.Endogenous.Columns()) {
		fitted := slices.Clone(variable)
		vec.AddScaled(fitted, -1, exogenous.Regress(variable).Residual)
		used = append(used, fitted)
	}
	basis := regress.NewBasis(slices.Concat(used, c.Shorts(excluded.Columns())))
	for j := len(used); j < len(basis.Vectors) && len(spare) < wanted; j++ {
		if slices.Contains(basis.Dependent, j) {
			continue
		}
		column := make([]float64, s.Rows())
		for i, weight := range exogenous.Regress(basis.Vectors[j]).Coefficients {
			vec.AddScaled(column, weight*math.Sqrt(c.Count), s.Exogenous[i].Values)
		}
		if f.Rows != nil {
			column = f.Rows.gather(column)
		}
		spare = append(spare, column)
	}
	return spare
}
