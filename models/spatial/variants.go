package spatial

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// A variant is one of the paper's four models: with or without the spatial lag,
// and with or without endogeneity.
type variant struct {
	label  string
	fit    *frontier.Fit
	result *models.Result
	rho    float64
	// u is the law of each row's own inefficiency.
	u []frontier.Conditional
	// inefficiency is each row's total, once it is known.
	inefficiency []float64
}

// maximum returns the fit at the likelihood's supremum, which may have no inefficiency, or nil if none was verified.
func (v *variant) maximum() *models.Result {
	if v.result.Converged {
		return v.result
	}
	return v.fit.Plain
}

// fitVariants returns the model that was asked for, then the simpler ones. Where
// the first has a spatial lag, the second is the same without it.
func (f *fitter) fitVariants() ([]*variant, error) {
	if len(f.sample.Endogenous) == 0 {
		return f.fitPair(f.sample, "exogenous", true)
	}
	variants, err := f.fitPair(f.sample, "endogenous", true)
	if err != nil || !variants[0].result.Converged {
		return variants, err
	}
	naive := *f.sample
	naive.Endogenous, naive.Exogenous = nil, nil
	others, err := f.fitPair(&naive, "exogenous", false)
	if err == nil && f.options.NonnegativeRho {
		addNaive(variants[0].fit, others[0].result)
	}
	return append(variants, others...), err
}

// addNaive sets beside a fit the exogenous variant, whose rho has the same bound.
func addNaive(fit *frontier.Fit, result *models.Result) {
	if !result.Converged {
		fit.NoteNoNaive(result.Warnings[0].Code)
		return
	}
	fit.AddExogenous(result, logLikelihood(result))
}

// fitPair fits a sample with the spatial lag, if the model has one, and without.
// The user's restrictions and starting values name the parameters of the model asked for.
func (f *fitter) fitPair(sample *models.Sample, label string, asked bool) ([]*variant, error) {
	fit := func(lag *frontier.Lag, label string, asked bool) (*variant, error) {
		spec := f.spec(lag)
		// Only the fit asked for shows a naive one, and under a bound that is the exogenous variant.
		spec.NoNaive = !asked || f.options.NonnegativeRho
		if !asked {
			spec.Restrictions, spec.Start = nil, nil
		}
		model, err := frontier.New(sample, spec)
		if err != nil {
			return nil, err
		}
		fit, err := model.Maximise(f.ctx, f.threads)
		if err != nil {
			return nil, err
		}
		return &variant{label: label, fit: fit, result: fit.Result, u: fit.Conditionals()}, nil
	}
	plain, err := fit(nil, "non-spatial "+label, asked && f.curve == nil)
	if err != nil || f.curve == nil {
		return []*variant{plain}, err
	}
	lagged, err := fit(f.lag(f.curve.At), "spatial "+label, asked)
	if err != nil {
		return nil, err
	}
	lagged.rho = lagged.result.Estimates[parameterIndex(lagged.result, rhoName)].Estimate
	// A search that stopped for another cause does not show that the maximum lies below 0.
	atAnEnd := slices.ContainsFunc(lagged.result.Warnings, func(w models.Warning) bool { return w.Code == "rho_boundary" })
	if f.options.NonnegativeRho && lagged.rho < 0 && (lagged.maximum() != nil || atAnEnd || !plain.result.Converged) {
		// A fit of its own, so that adding to its result leaves the plain one's alone.
		held, err := fit(nil, lagged.label, false)
		if err != nil {
			return nil, err
		}
		holdAtZero(held.result, lagged, f.sample.Rows())
		if asked {
			err = f.testRestrictions(held.result)
		}
		return []*variant{held, plain}, err
	}
	return []*variant{lagged, plain}, nil
}

// holdAtZero makes the fit without a lag into that with rho on its bound, which
// is the maximum over [0, upper) when the free one lies below 0.
func holdAtZero(result *models.Result, free *variant, rows int) {
	at := parameterIndex(free.result, rhoName)
	result.Estimates = slices.Insert(result.Estimates, at, inference.Estimates([]string{rhoName}, []float64{0}, []float64{math.NaN()})...)
	if result.Covariance != nil {
		for i, row := range result.Covariance {
			result.Covariance[i] = slices.Insert(slices.Clone(row), at, 0)
		}
		result.Covariance = slices.Insert(result.Covariance, at, make([]float64, len(result.Estimates)))
	}
	for i, s := range result.Statistics {
		switch s.Name {
		case "aic":
			result.Statistics[i].Value += 2
		case "bic":
			result.Statistics[i].Value += math.Log(float64(rows))
		}
	}
	result.Warnings = append(result.Warnings, models.Warning{Code: "rho_at_zero", Message: fmt.Sprintf(
		"Rho is held at its bound of 0, since left free it goes to %.4g. It has no standard error, and the others treat it as known. Leave out nonnegative_rho to see the free fit.", free.rho)})
}

func (f *fitter) testRestrictions(result *models.Result) error {
	if result.Covariance == nil {
		return nil
	}
	hypotheses, err := restriction.ParseAll(f.options.Restrictions, f.Layout(), f.sample)
	if err != nil {
		return err
	}
	result.Tests = append(result.Tests, inference.Restrictions(hypotheses, estimatesOf(result), result.Covariance)...)
	return nil
}

func logLikelihood(result *models.Result) float64 { return results.Statistic(result, "loglik") }

// rhoTests are the Wald and likelihood ratio tests of rho = 0. On a bound the
// null distribution is an even mixture of 0 and a chi-square.
func (f *fitter) rhoTests(lagged, plain *variant) []models.Test {
	const null = "there is no spatial lag: rho = 0"
	free, held := lagged.maximum(), plain.maximum()
	if free == nil {
		return nil
	}
	wald, where := 0.0, ""
	if lagged.rho != 0 {
		wald = math.Pow(free.Estimates[parameterIndex(free, rhoName)].Z, 2)
	}
	if !lagged.result.Converged {
		where = maximise.WithoutInefficiency
	}
	tests := []models.Test{inference.ChiSquare("rho", null+" (Wald)"+where, wald, 1)}
	if plain.result.Converged {
		where = ""
	}
	if held != nil {
		tests = append(tests, inference.LikelihoodRatio("rho_lr", null+" (likelihood ratio)"+where, logLikelihood(free), logLikelihood(held), 1))
	} else {
		lagged.result.Notes = append(lagged.result.Notes, "There is no likelihood ratio test of rho, since the fit without it did not converge.")
	}
	for i := 0; f.options.NonnegativeRho && i < len(tests); i++ {
		tests[i] = inference.AtEdge(tests[i])
	}
	return tests
}
