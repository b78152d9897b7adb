package maximise

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
)

const endogeneityRatio = "endogeneity_lr"

// testEndogeneity tests that the ties are zero, jointly and then by variable, and
// sets the fit that assumes it beside this one.
func (f *Fit) testEndogeneity() error {
	if len(f.Ties) == 0 {
		return nil
	}
	f.testTies()
	if f.Naive == nil {
		return nil
	}
	exact := f.solveNested(f.Naive(f.end.X))
	naive := exact.simulate()
	if !naive.end.Verified() {
		f.NoteNoNaive(naive.diagnose(naive.end).Code)
		return nil
	}
	if exact.passed != "" {
		f.Note("The fit that ignores endogeneity is a local maximum: its likelihood is higher as %s.", exact.passed)
	}
	efficiency, err := naive.expected(naive.end)
	f.AddNaive(f.beside(naive), efficiency, naive.logLikelihood(), f.size-len(slices.Concat(f.Ties...)))
	return err
}

// beside returns the estimates of a variant, to be shown beside the model's.
func (f *Fit) beside(variant *solution) []models.Estimate {
	internal, _ := variant.covariance()
	covariance := variant.inUnits(internal)
	f.withhold(variant.Layout, covariance)
	variant.obey(covariance)
	estimates := f.estimatesOf(variant, covariance)
	if f.Profile != nil {
		// Only a profile could give these an interval.
		names := f.Layout.Names()
		for j, e := range estimates {
			if e.Parameter == names[f.Profile.At] || e.Parameter == names[f.Profile.CovarianceAt] {
				estimates[j] = inference.Estimates([]string{e.Parameter}, []float64{e.Estimate}, []float64{math.NaN()})[0]
			}
		}
	}
	return variant.withoutNuisance(estimates)
}

func (s *search) withoutNuisance(estimates []models.Estimate) (shown []models.Estimate) {
	for at, estimate := range estimates {
		if !slices.Contains(s.Nuisance, at) {
			shown = append(shown, estimate)
		}
	}
	return shown
}

// testTies gives the Wald tests. Variable k alone is exogenous when its error is
// uncorrelated with the model's. Where the ties are slopes on the reduced forms'
// errors, that is (cov eta)_k = 0, and eta_k = 0 only if those errors are uncorrelated.
func (f *Fit) testTies() {
	if f.Result.Covariance == nil {
		return
	}
	if f.jointTestsFail() {
		f.test(f.largestOwnTest())
	} else {
		f.wald("endogeneity", "nothing is endogenous (Wald)", slices.Concat(f.Ties...))
	}
	variables := f.plan.Sample.Endogenous.Names()
	block, _ := f.Layout.At(f.Ties[0][0])
	areSlopes := block.Role == models.Endogeneity && len(variables) > 1
	for k, variable := range variables {
		name, null := "endogeneity["+variable+"]", variable+" is exogenous"
		if !areSlopes {
			f.wald(name, null, f.Ties[k])
			continue
		}
		gaps, covariance := f.tieCovariances(k)
		f.test(inference.Wald(name, null, gaps, covariance))
	}
	for k := 0; areSlopes && k < len(variables); k++ {
		f.wald("control_term["+variables[k]+"]", fmt.Sprintf("%s is 0 (Stata's test, which is not of exogeneity)",
			strings.Join(lists.Pick(f.Layout.Names(), f.Ties[k]), " and ")), f.Ties[k])
	}
}

// isTiedTwice reports whether a variable is tied to both the noise and u, which the data barely tell apart.
func (f *Fit) isTiedTwice() bool {
	if len(f.Ties) == 0 || len(f.Ties[0]) < 2 {
		return false
	}
	block, _ := f.Layout.At(f.Ties[0][0])
	return block.Role != models.Endogeneity
}

// jointTestsFail reports whether a sandwich over all those ties would reject a true null three times too often.
func (f *Fit) jointTestsFail() bool {
	return f.isTiedTwice() && len(f.Ties) > 1 && !f.plan.SE.trustsModel()
}

// retestTies takes the Wald tests from the fit that holds the Profile's correlation at 0. With
// that free there are several maxima, and tests at the highest reject three times too often.
func (f *Fit) retestTies(restricted *solution, name string) {
	if !f.isTiedTwice() {
		return
	}
	internal, _ := restricted.covariance()
	other := &Fit{Result: &models.Result{Covariance: restricted.inUnits(internal)}, solution: restricted, Values: restricted.values()}
	other.testTies()
	for _, test := range other.Result.Tests {
		if at := slices.IndexFunc(f.Result.Tests, func(own models.Test) bool { return own.Name == test.Name }); at >= 0 {
			test.Null += ", with " + name + " held at 0"
			f.Result.Tests[at] = test
		}
	}
}

// largestOwnTest is Bonferroni's joint test: the least of the variables' p, times their number.
func (f *Fit) largestOwnTest() models.Test {
	largest := slices.MaxFunc(lists.Map(f.Ties, func(ties []int) models.Test {
		return inference.Wald("endogeneity", "nothing is endogenous (the largest of the variables' Wald tests, with Bonferroni's p)",
			inference.Pick(f.Values, ties), inference.Select(f.Result.Covariance, ties))
	}), func(a, b models.Test) int { return cmp.Compare(a.Statistic, b.Statistic) })
	largest.P = min(1, float64(len(f.Ties))*largest.P)
	return largest
}

// wald tests that the estimates at those places are all 0.
func (f *Fit) wald(name, null string, places []int) {
	f.test(inference.Wald(name, null, inference.Pick(f.Values, places), inference.Select(f.Result.Covariance, places)))
}

// tieCovariances returns (cov eta)_k for each set of slopes, and their covariance by the delta method.
func (f *Fit) tieCovariances(k int) (values []float64, covariance [][]float64) {
	errors := f.Layout.Find(models.Errors)
	values = make([]float64, len(f.Ties[k]))
	jacobian := slices.Collect(slices.Chunk(make([]float64, len(values)*len(f.Values)), len(f.Values)))
	for j, element := range f.Layout[errors].Elements {
		if element.Row != k && element.Column != k {
			continue
		}
		at := f.Layout.Start(errors) + j
		for set, slope := range f.Ties[element.Row+element.Column-k] {
			values[set] += f.Values[at] * f.Values[slope]
			jacobian[set][slope], jacobian[set][at] = f.Values[at], f.Values[slope]
		}
	}
	return values, inference.Combine(jacobian, f.Result.Covariance)
}

// expected returns each row's efficiency.
func (s *search) expected(at *End) ([]float64, error) {
	if s.Expected != nil {
		return s.Expected(at)
	}
	columns, err := s.Efficiency(at)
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
	result := f.Result
	result.Tables = append(result.Tables, inference.Table("naive", "The fit that ignores endogeneity", "parameter", estimates))
	result.Efficiency = append(result.Efficiency, models.Column{Name: "efficiency_naive", Values: efficiency})
	f.record("loglik_naive", loglik)
	result.Statistics = append(result.Statistics, inference.Criteria("_naive", loglik, parameters, f.rows.count())...)
	f.checkNested(loglik, "ignores endogeneity")
	f.testNaive(loglik)
}

// testNaive gives the likelihood ratio against the fit that ignores endogeneity. Where the errors
// do not trust the model, neither may the ratio: it is scaled as they scale the Wald statistic.
func (f *Fit) testNaive(loglik float64) {
	if f.plan.isSampled() {
		return
	}
	ties := slices.Concat(f.Ties...)
	test := inference.LikelihoodRatio(endogeneityRatio, "nothing is endogenous (likelihood ratio)", f.logLikelihood(), loglik, len(ties))
	if !f.plan.SE.trustsModel() {
		wald := func(covariance [][]float64) float64 {
			return inference.Wald("", "", inference.Pick(f.Values, ties), inference.Select(covariance, ties)).Statistic
		}
		trusting, _ := f.covarianceBy(MurphyTopelHessian)
		scale := wald(f.Result.Covariance) / wald(f.inUnits(trusting))
		test = inference.ChiSquare(test.Name, "nothing is endogenous (scaled likelihood ratio)", scale*test.Statistic, len(ties))
	}
	if f.jointTestsFail() || f.isTiedTwice() && f.Profile != nil {
		test.Null, test.P = test.Null+", with no p, since it would reject too often", math.NaN()
	}
	f.test(test)
}
