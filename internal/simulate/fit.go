package simulate

import (
	"context"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

// A Status says how a fit ended.
type Status string

// The statuses. All but Failed have estimates.
const (
	Converged Status = "converged"
	// Boundary is a likelihood that is highest at the edge of the parameters' range.
	Boundary    Status = "boundary"
	Unconverged Status = "unconverged"
	Failed      Status = "failed"
)

// A Fit is what is kept of one model on one data set.
type Fit struct {
	Replication int
	Status      Status
	// Failure says why there are no estimates. Internal marks a fault of the program, and not of the data.
	Failure  string
	Internal bool
	// Warnings holds their codes.
	Warnings  []string
	Estimates []Estimate
	Tests     []Test
	// Efficiency sets the estimated efficiencies against the true ones.
	Efficiency []models.Statistic
}

// An Estimate has NaN where the fit gave no standard error or interval.
type Estimate struct {
	Parameter string
	analysis.Interval
}

// A Test is one of a fit's, with its p-value.
type Test struct {
	Name, Null   string
	Statistic, P float64
}

func failure(replication int, err error) Fit {
	return Fit{Replication: replication, Status: Failed, Failure: fmt.Sprint(err), Internal: !problem.IsInput(err)}
}

func fitModel(ctx context.Context, settings *config.Study, spec config.Model, data *table.Table, replication int) Fit {
	// The name chooses the streams of the chains and of a bootstrap.
	spec.Name = fmt.Sprintf("%s, replication %d", spec.Name, replication)
	var fit Fit
	err := crash.Guard(func() error {
		model, err := prepare.ModelFromTable(data, settings.Data, spec)
		if err != nil {
			return err
		}
		var result *models.Result
		if model.Bayesian != nil {
			result, err = sample(ctx, model, settings.Chains)
		} else {
			result, err = model.Estimator.Fit(ctx, 1)
		}
		if err != nil {
			return err
		}
		checks.AddNew(result, model.Findings)
		if mixture, ok := model.Description.(models.Mixture); ok {
			result.Estimates = mixture.Renumber(result, settings.Simulation.Truth)
		}
		fit = keep(result)
		fit.Replication, fit.Efficiency = replication, judgeEfficiency(result.Efficiency, model.Sample.Row, data)
		return nil
	})
	if err != nil {
		return failure(replication, err)
	}
	return fit
}

func keep(result *models.Result) Fit {
	fit := Fit{Status: Converged}
	for _, e := range result.Estimates {
		fit.Estimates = append(fit.Estimates, Estimate{e.Parameter, analysis.Interval{Estimate: e.Estimate, SD: e.SD, Lower: e.Lower, Upper: e.Upper}})
	}
	for _, test := range result.Tests {
		if !slices.ContainsFunc(fit.Tests, func(kept Test) bool { return kept.Name == test.Name }) {
			fit.Tests = append(fit.Tests, Test{test.Name, test.Null, test.Statistic, test.P})
		}
	}
	for _, warning := range result.Warnings {
		fit.Warnings = append(fit.Warnings, warning.Code)
	}
	slices.Sort(fit.Warnings)
	fit.Warnings = slices.Compact(fit.Warnings)
	if !result.Converged {
		fit.Status = Unconverged
		if analysis.Boundary(result) != nil {
			fit.Status = Boundary
		}
	}
	return fit
}

// sample runs the chains. A hypothesis's tail share stands as its p-value.
func sample(ctx context.Context, model *prepare.Model, chains config.Chains) (*models.Result, error) {
	fit, err := posterior.Sample(ctx, model.Bayesian, posterior.Settings{
		Chains: chains.Count, Warmup: max(chains.Warmup, 1), Draws: chains.Draws, Thin: chains.Thin,
		LatentThin: chains.LatentThin, Seed: chains.Seed, Name: model.Spec.Name, Threads: 1,
	})
	if err != nil {
		return nil, err
	}
	judge := analysis.Fit{Spec: model.Spec, Sample: model.Bayesian.Sample(), Layout: model.Description.Layout(), Result: fit.Result, Draws: inMemory{draws: fit.Draws}}
	add := func(name string, h analysis.Hypothesis) {
		fit.Result.Tests = append(fit.Result.Tests, models.Test{Name: name, Null: h.Text, Statistic: h.Distance, P: h.Tail})
	}
	restrictions, err := judge.Restrictions()
	if err != nil {
		return nil, err
	}
	for i, h := range restrictions {
		add(fmt.Sprintf("restriction[%d]", i+1), h)
	}
	slopes, err := judge.MundlakSlopes()
	if slopes != nil {
		add("mundlak_slopes", *slopes)
	}
	for j, parameter := range slices.Backward(model.Bayesian.Parameters()) {
		if parameter.Fixed {
			fit.Result.Estimates = slices.Delete(fit.Result.Estimates, j, j+1)
		}
	}
	return fit.Result, err
}

// inMemory gives the columns of the draws, which is all that a hypothesis reads.
type inMemory struct {
	analysis.Draws
	draws [][][]float64
}

func (m inMemory) Column(parameter int) ([]float64, error) {
	return slices.Concat(m.draws[parameter]...), nil
}
