package full

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
)

// ties lists, for each endogenous variable, the places of its error's free
// covariances with the noise and with u's error.
func (d *data) ties() [][]int {
	ties := make([][]int, d.endogenous())
	covariances, _ := freePairs(d.structure)
	for j, p := range covariances {
		if p.a < firstReduced && p.b >= firstReduced {
			ties[p.b-firstReduced] = append(ties[p.b-firstReduced], d.phiAt+j)
		}
	}
	return ties
}

// testEndogeneity tests that the ties are all zero, and sets the fit that assumes it beside this one.
func (f *fit) testEndogeneity() error {
	ties, result := f.ties(), f.result
	if len(slices.Concat(ties...)) == 0 {
		return nil
	}
	if result.Covariance != nil {
		result.Tests = append(result.Tests, inference.Endogeneity(f.sample.Endogenous.Names(), ties, f.values, result.Covariance)...)
	}
	naive, e, err := f.fitNaive()
	if err != nil {
		return err
	}
	if !e.verified() {
		f.note("The fit that ignores endogeneity has no verified maximum (%s), so it is not shown, nor the likelihood ratio test.", naive.diagnose(e).Code)
		return nil
	}
	efficiency, err := naive.efficiency(e)
	if err != nil {
		return err
	}
	result.Efficiency = append(result.Efficiency, models.Column{Name: "efficiency_naive", Values: efficiency})
	result.Tables = append(result.Tables, naive.naiveTable(naive.withIntervals(naive.estimates(e.X), naive.covariance(e, f.model.options.SE))))
	loglik := naive.logLikelihood(e.Value)
	f.record("loglik_naive", loglik)
	result.Statistics = append(result.Statistics, inference.Criteria("_naive", loglik, naive.size(), f.count())...)
	if e.Above(f.end.Point) {
		f.warn(localMaximum, "this is only a local maximum: the special case that ignores endogeneity has a log likelihood "+
			"higher by %.4g; try other start values", e.Value-f.end.Value)
	}
	result.Tests = append(result.Tests, inference.Exogeneity(f.end.Value, e.Value, f.size()-naive.size()))
	if f.model.options.SE != hessianSE {
		f.note("The likelihood ratio test (endogeneity_lr) trusts the model's independence, unlike these standard errors.")
	}
	return nil
}

// fitNaive keeps the reduced forms in the likelihood, so that the two fits compare.
func (f *fit) fitNaive() (*search, *end, error) {
	uncorrelated := slices.Concat(f.model.options.Uncorrelated, []string{"noise:endogenous", "u:endogenous"})
	structure, err := covariance.New(f.endogenous(), uncorrelated, f.structure.UnitU)
	if err != nil {
		return nil, nil, err
	}
	naive := f.model.newSearch(f.ctx, f.withStructure(structure), f.threads)
	ends, err := naive.survey()
	if err != nil {
		return nil, nil, err
	}
	exact, _ := naive.choose(ends, false)
	e, err := f.model.simulated(naive, exact)
	return naive, e, err
}

// naiveTable leaves out the reduced forms, which are then least squares.
func (d *data) naiveTable(estimates []models.Estimate) models.Table {
	shown := slices.Clone(estimates[:d.piAt])
	covariances, correlations := freePairs(d.structure)
	for j, p := range slices.Concat(covariances, correlations) {
		if p.b < firstReduced {
			shown = append(shown, estimates[d.phiAt+j])
		}
	}
	table := inference.Table("naive", "The fit that ignores endogeneity", "parameter", nil, nil, nil)
	for _, e := range shown {
		table.Labels = append(table.Labels, e.Parameter)
		for j, value := range []float64{e.Estimate, e.SD, e.Lower, e.Upper, e.Z, e.P} {
			table.Columns[j].Values = append(table.Columns[j].Values, value)
		}
	}
	return table
}
