package frontier

import (
	"context"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// testEndogeneity tests eta = 0, and sets the fit that assumes it beside this one.
func (f *Fit) testEndogeneity(ctx context.Context, threads int) error {
	m, d, result := f.model, f.search.data, f.Result
	if result.Covariance != nil {
		ties := slices.Collect(slices.Chunk(places(d.residuals), 1))
		result.Tests = append(result.Tests, inference.Endogeneity(m.sample.Endogenous.Names(), ties, f.estimates, result.Covariance)...)
	}

	if m.spec.NoNaive {
		return nil
	}
	return f.fitNaive(ctx, threads)
}

// checkNested warns when a special case of the model fits better than the model.
func (f *Fit) checkNested(value float64, special string) {
	if f.Result.Converged && (&optimise.Point{Value: value}).Above(&optimise.Point{Value: f.value}) {
		f.warn(localMaximum, fmt.Sprintf("this is only a local maximum: the special case that %s has a log likelihood higher by %.4g; "+
			"try other start values", special, value-f.value))
	}
}

// testInefficiency tests sigma_u = 0 where no other parameter is lost with it,
// and where the two fits are maxima of one likelihood.
func (f *Fit) testInefficiency(ctx context.Context, threads int) error {
	m := f.model
	if !isConstant(m.sample.Inefficiency) || m.spec.Distribution == TruncatedNormal || m.isTwoStep() || m.isSampled() {
		return nil
	}
	efficient := m.newSearch(f.search.efficient(), threads)
	point, err := efficient.best(ctx, efficient.starts()[0])
	if err != nil {
		return err
	}
	if point.Status != optimise.Converged {
		f.note("The fit with no inefficiency has no verified maximum, so that hypothesis is not tested.")
		return nil
	}
	f.checkNested(point.Value, "has no inefficiency")
	free := f.value
	if !f.Result.Converged {
		free = point.Value // the search was on its way to this very fit
	}
	f.Result.Tests = append(f.Result.Tests, inference.NoInefficiency(free, point.Value))
	return nil
}

// testSpareInstruments adds the spare instruments to the frontier, and tests that they do not belong.
func (f *Fit) testSpareInstruments(ctx context.Context, threads int) error {
	spare := f.spareInstruments()
	if len(spare) == 0 {
		return nil
	}
	wide := f.model.newSearch(f.search.widened(spare), threads)
	point, err := wide.best(ctx, append(make([]float64, len(spare)), f.theta...))
	if err != nil {
		return err
	}
	if point.Status != optimise.Converged {
		f.note("With the spare instruments in the frontier the fit has no verified maximum, so they are not tested.")
		return nil
	}
	const name, null = "spare_instruments", "the spare instruments are not in the frontier"
	// Where the likelihood ratio is valid it is the better test, since it does not depend on the parameterisation.
	if f.model.spec.SE == Hessian && !f.model.isTwoStep() {
		f.Result.Tests = append(f.Result.Tests, inference.LikelihoodRatio(name, null+" (likelihood ratio)", point.Value, f.value, len(spare)))
		return nil
	}
	covariance, _ := f.model.covariance(wide, point)
	added := places(equation{columns: spare})
	f.Result.Tests = append(f.Result.Tests, inference.Wald(name, null+" (Wald)",
		inference.Pick(point.X, added), inference.Select(inference.Rows(covariance), added)))
	return nil
}

// spareInstruments returns the combinations of the instruments that the reduced
// forms do not use. So the test does not depend on which instruments are called spare.
func (f *Fit) spareInstruments() [][]float64 {
	d, s := f.search.data, f.model.sample
	// The basis starts with what the model uses, written in the exogenous columns, and is then completed.
	var used, candidates [][]float64
	for j, term := range s.Exogenous {
		unit := make([]float64, len(s.Exogenous))
		unit[j] = 1
		if direction := inward(d.exogenous.recipes, unit); term.Excluded {
			candidates = append(candidates, direction)
		} else {
			used = append(used, direction)
		}
	}
	pi := d.estimates(append(slices.Clip(f.theta[:d.own()]), d.firstStep()...))
	for k := range d.endogenous() {
		used = append(used, inward(d.exogenous.recipes, pi[d.shiftAt(k, 0):d.shiftAt(k+1, 0)]))
	}
	basis := regress.NewBasis(slices.Concat(used, candidates))
	var columns [][]float64
	for j := len(used); j < len(basis.Vectors) && len(columns) < len(candidates)-d.endogenous(); j++ {
		if slices.Contains(basis.Dependent, j) {
			continue
		}
		column := make([]float64, d.rows())
		for i, weight := range basis.Vectors[j] {
			vec.AddScaled(column, weight, d.exogenous.columns[i])
		}
		columns = append(columns, column)
	}
	return columns
}
