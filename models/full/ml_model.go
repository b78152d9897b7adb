package full

import (
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// MLOptions are the config keys of the same names. A zero field takes its default.
type MLOptions struct {
	// Transform is "log", "box-cox", "exponential" or "half-normal".
	Transform string
	// Power is the Box-Cox transform's.
	Power float64
	// Uncorrelated lists any of "noise:u", "u:endogenous" and "noise:endogenous".
	Uncorrelated []string
	// SimulationDraws replaces quadrature by that many quasi-random draws of each row's u.
	SimulationDraws int

	// SE is "hessian", "robust", "cluster" or "bootstrap".
	SE string
	// Replicates counts the bootstrap's samples. Seed and Name fix them, and the draws.
	Replicates int
	Seed       int64
	Name       string
	// WeightType says what Sample.Weights are: "frequency" or "sampling".
	WeightType string

	// Restrictions are linear hypotheses to test, such as "beta[x1] + beta[x2] = 1".
	Restrictions []string
	// Start gives start values for any of beta, gamma, pi and cov, by name.
	Start         map[string]float64
	MaxIterations int
}

type mlModel struct {
	description
	options MLOptions
	plan    *maximise.Plan
}

// NewML checks the options against the sample, and fits nothing.
func NewML(sample *models.Sample, o MLOptions) (models.Estimator, error) {
	switch {
	case o.SimulationDraws != 0 && (o.SimulationDraws < 10 || o.SimulationDraws > 100_000):
		return nil, problem.InKey("simulation_draws", "%d is out of range; use from 10 to 100000, or remove the key for quadrature", o.SimulationDraws)
	case maximise.SE(o.SE) == maximise.MurphyTopelHessian:
		return nil, problem.InKey("se", "ml-full has no %q errors; choose one of hessian, robust, cluster, bootstrap", o.SE)
	}
	plan, err := maximise.NewPlan(sample, models.ByRow, maximise.Options{
		SE: maximise.SE(o.SE), WeightType: maximise.WeightType(o.WeightType), Replicates: o.Replicates, Seed: o.Seed, Name: o.Name,
		Restrictions: o.Restrictions, Start: o.Start, MaxIterations: o.MaxIterations,
	})
	if err != nil {
		return nil, err
	}
	h, err := transform.Parse(o.Transform, o.Power)
	if err != nil {
		return nil, err
	}
	m := &mlModel{options: o, plan: plan}
	if m.description, err = describe(plan.Sample, h, o.Uncorrelated); err != nil {
		return nil, err
	}
	if err := plan.Bind(m.sample, m.Layout()); err != nil {
		return nil, err
	}
	if _, err := checks.Identify(m.sample); err != nil {
		return nil, err
	}
	return m, nil
}
