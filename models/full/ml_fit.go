package full

import (
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// firstNodes is the quadrature that a search starts with.
const firstNodes = 48

// A fitter hands one variant of the model to the driver.
type fitter struct {
	*data
	model   *mlModel
	ctx     context.Context
	threads int
}

func (f fitter) on(d *data) fitter {
	f.data = d
	return f
}

// Fit implements models.Estimator.
func (m *mlModel) Fit(ctx context.Context, threads int) (*models.Result, error) {
	d, err := m.newData()
	if err != nil {
		return nil, err
	}
	f := fitter{d, m, ctx, threads}
	p, err := f.problem()
	if err == nil && !d.structure.Uncorrelated(noiseError, uError) {
		err = f.addProfile(p)
	}
	if err != nil {
		return nil, err
	}
	fit, err := m.plan.Fit(ctx, threads, p)
	if err != nil {
		return nil, err
	}
	return fit.Result, nil
}

// rule takes no nodes to mean simulation.
func (f fitter) rule(nodes int) rule {
	if nodes == 0 {
		return f.model.options.simulation()
	}
	return onGrid(nodes)
}

func (f fitter) objective(r rule) *objective { return newObjective(f.ctx, f.data, r, f.threads) }

// likelihood returns as much of the variant as one climb needs.
func (f fitter) likelihood() *maximise.Problem {
	return &maximise.Problem{
		Objective: func(nodes int) maximise.Objective { return f.objective(f.rule(nodes)) },
		Rows:      f.arranged, Nodes: firstNodes, Offset: f.logLikelihood(0),
		AtBoundary: func(theta []float64) bool { return f.boundary(theta, stopping) != "" },
	}
}

// problem returns the whole of the model, or of its naive variant.
func (f fitter) problem() (*maximise.Problem, error) {
	p := f.likelihood()
	p.Layout, p.Estimates, p.Theta, p.Reduced = f.layout(), f.estimates, f.theta, f.reducedLogLikelihood
	p.Reweighted = func(weights []float64) *maximise.Problem {
		return fitter{f.withWeights(weights), f.model, f.ctx, 1}.likelihood()
	}
	p.Starts, p.AtLeast = f.starts()
	p.MoreStarts, p.Probes, p.Diagnose, p.Describe = f.moreStarts, f.probes, f.diagnose, f.addMarginalEffects
	p.Simpler = `list a pair such as "noise:u" in uncorrelated`

	p.Efficiency = func(at *maximise.End) ([]models.Column, error) {
		return f.predict(f.rule(at.Nodes).atLeast(intervalNodes), at.X)
	}
	p.Expected = func(at *maximise.End) ([]float64, error) {
		columns, err := f.predict(f.rule(at.Nodes), at.X)
		return columns[maximise.EfficiencyAt].Values, err
	}
	p.Widen = func(columns []models.Column, at *maximise.End, thetas [][]float64) error {
		mixed, err := f.predict(f.rule(at.Nodes).atLeast(mixtureNodes), thetas...)
		copy(columns[maximise.SDAt:maximise.UpperAt+1], mixed[maximise.SDAt:])
		return err
	}

	covariances, _ := freePairs(f.structure)
	for j, pair := range covariances {
		if pair.a == pair.b {
			p.Variances = append(p.Variances, f.phiAt+j)
		}
	}
	if err := f.addTests(p); err != nil {
		return nil, err
	}
	if p.Draws = f.model.options.SimulationDraws; p.Draws > 0 {
		simulated := *p
		simulated.Nodes, p.Simulated = 0, &simulated
	}
	return p, nil
}

// addTests gives a problem the variants that it is tested against.
func (f fitter) addTests(p *maximise.Problem) error {
	// With no inefficiency this is the pooled frontier, whatever the transform.
	law := frontier.HalfNormal
	if f.transform.Kind == transform.Exponential {
		law = frontier.Exponential
	}
	pooled, err := frontier.StandIn(f.ctx, f.threads, f.model.plan, law, !f.structure.Uncorrelated(noiseError, firstReduced))
	if err != nil {
		return err
	}
	p.Efficient = pooled.Efficient
	if f.determinants.Size() == 1 && f.sample.Inefficiency.HasConst() {
		p.OneScale, p.StandIn = f.structure.UnitU && !f.isCopula(), func() *maximise.Problem { return pooled }
	}
	p.Widened = func(columns [][]float64) *maximise.Problem { return f.on(f.widened(columns)).likelihood() }

	covariances, correlations := freePairs(f.structure)
	ties, reduced := make([][]int, f.endogenous()), maximise.Places(f.piAt, f.phiAt)
	for j, pair := range slices.Concat(covariances, correlations) {
		if pair.a >= firstReduced {
			reduced = append(reduced, f.phiAt+j)
		} else if k := pair.b - firstReduced; k >= 0 && j < len(covariances) {
			ties[k] = append(ties[k], f.phiAt+j)
		}
	}
	if len(slices.Concat(ties...)) == 0 {
		p.Nuisance = reduced // they stand apart, and are least squares
		return nil
	}
	// The naive variant keeps the reduced forms in its likelihood, so that the two compare.
	naive, err := f.without("noise:endogenous", "u:endogenous")
	p.Ties, p.Naive = ties, func([]float64) *maximise.Problem { return naive }
	return err
}

// without returns the variant in which those pairs are uncorrelated too.
func (f fitter) without(pairs ...string) (*maximise.Problem, error) {
	structure, err := covariance.New(f.endogenous(), slices.Concat(f.model.options.Uncorrelated, pairs), f.structure.UnitU)
	if err != nil {
		return nil, err
	}
	p, err := f.on(f.withStructure(structure)).problem()
	if err != nil {
		return nil, err
	}
	p.Probes = nil // they would double the cost of probing, for a note
	return p, nil
}

// addProfile has cor[noise:u] profiled: only the residuals' shape tells it.
func (f fitter) addProfile(p *maximise.Problem) error {
	restricted, err := f.without("noise:u")
	if err != nil {
		return err
	}
	both, at := pair{noiseError, uError}, f.structure.NewMatrices()
	covariances, correlations := freePairs(f.structure)
	restricted.Nuisance = append(restricted.Nuisance, maximise.Places(f.piAt, f.phiAt)...)
	p.Profile = &maximise.Profile{
		At: f.size() + slices.Index(correlations, both), CovarianceAt: f.phiAt + slices.Index(covariances, both),
		From: f.phiAt, Restricted: restricted, Warning: functionalForm(f.model.options.Uncorrelated),
		Of: func(phi []float64) float64 {
			at.Set(phi)
			return both.correlation(at.Covariance) * f.sample.Sign()
		},
	}
	if p.Simulated != nil {
		p.Simulated.Profile = p.Profile
	}
	return nil
}
