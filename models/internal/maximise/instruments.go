package maximise

import (
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// spareInstruments names the test and its warning.
const spareInstruments = "spare_instruments"

// spareLevel is the p below which a rejection is a warning. At 5% one sound model in twenty would carry it.
const spareLevel = 0.01

// testSpareInstruments adds the spare instruments to the frontier, and tests that they do not belong.
func (f *Fit) testSpareInstruments() {
	if f.Widened == nil {
		return
	}
	spare := f.spareColumns()
	if len(spare) == 0 {
		return
	}
	wide := &solution{search: f.sibling(f.Widened(spare))}
	wide.end = wide.resume(append(make([]float64, len(spare)), f.end.X...), f.end.Nodes)
	const null = "the spare instruments are not in the frontier"
	var test models.Test
	switch {
	case !wide.end.Verified():
		f.Note("With the spare instruments in the frontier the fit has no verified maximum, so they are not tested.")
		return
	case f.plan.SE == Hessian && f.Held == nil:
		// Where the likelihood ratio is valid it is the better test, since it does not depend on the parameterisation.
		test = inference.LikelihoodRatio(spareInstruments, null+" (likelihood ratio)", wide.end.Value, f.end.Value, len(spare))
	case f.restsOnFew(spare):
		f.Note("Too few clusters identify the spare instruments for them to be tested.")
		return
	default:
		covariance, _ := wide.covariance()
		added := lists.Range(0, len(spare))
		test = inference.Wald(spareInstruments, null+" (Wald)", wide.end.X[:len(spare)], inference.Select(inference.Rows(covariance), added))
	}
	f.test(test)
	switch s := f.plan.Sample; {
	case test.P < spareLevel:
		f.Warn(spareInstruments, "the instruments disagree about the frontier (chi2(%d) = %.1f, p = %.2g), so at least one of %s is "+
			"invalid or the frontier lacks a term, and the estimates are biased. The test cannot say which: remove from instruments "+
			"any that may move %s other than through %s, or move it to frontier", len(spare), test.Statistic, test.P,
			strings.Join(terms.Instruments(s).Names(), ", "), s.Outcome.Name, strings.Join(s.Endogenous.Names(), ", "))
	case test.P < 0.05:
		f.Note("The spare instruments' test rejects at 5%% but not at %g%%: weak evidence that an instrument is invalid.", 100*spareLevel)
	}
}

// spareColumns returns the combinations of the instruments that the reduced forms do
// not use, with mean squares of 1. So the test does not depend on which are called spare.
func (f *Fit) spareColumns() (spare [][]float64) {
	s := f.plan.Sample
	included := slices.DeleteFunc(slices.Clone(s.Exogenous), func(term models.Term) bool { return term.Excluded })
	excluded := terms.Instruments(s)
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
