package spatial

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
)

// mostEffectDraws is far more than the effects' quantiles need.
const mostEffectDraws = 40_000

// Spill implements models.Spiller.
func (b *bayesian) Spill(ctx context.Context, result *models.Result, draws models.JointDraws) error {
	m := b.spatial
	if m.weights == nil {
		return nil
	}
	if b.curve != nil && len(draws.Places) > 0 {
		b.curve.Release()
		rho, err := draws.Parameter(m.rhoAt())
		if err != nil {
			return err
		}
		if err := b.addSpillovers(ctx, result, lists.Pick(rho, draws.Places), draws.Own); err != nil {
			return err
		}
	}
	result.Efficiency = append(result.Efficiency, neighbourCounts(m.weights, m.sample.Rows()))
	return b.addEffects(ctx, result, draws.Parameter)
}

// addEffects gives the posterior of what marginalEffects estimates. As S = I + rho S W, the
// effect of a term whose lag has the coefficient theta is beta + (rho beta + theta) S W.
func (b *bayesian) addEffects(ctx context.Context, result *models.Result, all func(parameter int) ([]float64, error)) error {
	m, count := b.spatial, 0
	draws := func(name string) ([]float64, error) {
		at := parameterIndex(result, name)
		if at < 0 {
			return make([]float64, count), nil
		}
		values, err := all(at)
		spaced := make([]float64, min(len(values), mostEffectDraws))
		for i := range spaced {
			spaced[i] = values[i*len(values)/len(spaced)]
		}
		count = len(spaced)
		return spaced, err
	}
	if _, err := draws(result.Estimates[0].Parameter); err != nil {
		return err
	}
	rho, err := draws(rhoName)
	if err != nil {
		return err
	}
	diagonal, rowSum, err := b.feedback(ctx, result, rho)
	if err != nil || len(m.regressors) == 0 {
		return err
	}
	table := posteriorTable("spatial_effects", "Marginal effects of the frontier's terms, averaged over rows", "effect")
	for _, term := range m.regressors {
		beta, err := draws("beta[" + term + "]")
		if err != nil {
			return err
		}
		theta, err := draws("beta[" + lagName(term) + "]")
		if err != nil {
			return err
		}
		direct, total := make([]float64, count), make([]float64, count)
		for i := range count {
			through := rho[i]*beta[i] + theta[i]
			direct[i], total[i] = beta[i]+through*diagonal[i], beta[i]+through*rowSum[i]
		}
		indirect := floats.SubTo(make([]float64, count), total, direct)
		addPosterior(&table, "direct["+term+"]", direct)
		addPosterior(&table, "indirect["+term+"]", indirect)
		addPosterior(&table, "total["+term+"]", total)
	}
	result.Tables = append(result.Tables, table)
	return nil
}

// feedback returns the means of the diagonal and of the row sums of S W, at each draw of rho.
// The exact factors that it needs span the posterior, so it holds the curve to them too.
func (b *bayesian) feedback(ctx context.Context, result *models.Result, rho []float64) (diagonal, rowSum []float64, err error) {
	w, rows := b.spatial.weights, b.spatial.sample.Rows()
	lagOfOne := w.Lag(models.Constant(rows).Values)
	diagonal = make([]float64, len(rho))
	if b.curve == nil {
		return diagonal, slices.Repeat([]float64{stat.Mean(lagOfOne, nil)}, len(rho)), nil
	}
	for i, value := range rho {
		_, slope, _ := b.curve.At(value)
		diagonal[i] = -slope / float64(rows)
	}
	sorted, order := inOrder(rho)
	rowSum, nodes, worst := make([]float64, len(rho)), w.Nodes(sorted), 0.0
	for _, node := range nodes {
		gap, _, _ := b.curve.At(node.Rho)
		sum := 0.0
		err := eachFactor(ctx, w, node.Rho, func(layer sparse.Layer, factor *sparse.Factor) {
			periods := float64(len(layer.Rows))
			gap -= periods * factor.LogDet
			sum += periods * floats.Sum(factor.Solve(lists.Pick(lagOfOne, layer.Rows[0])))
		})
		if err != nil {
			return nil, nil, err
		}
		worst = max(worst, math.Abs(gap))
		for k, weight := range node.Weights {
			rowSum[order[node.First+k]] += weight * sum / float64(rows)
		}
	}
	result.Statistics = append(result.Statistics, models.Statistic{Name: "log_determinant_error", Value: worst})
	result.Notes = append(result.Notes, fmt.Sprintf("ln|I - rho W| is interpolated between exact sparse factorisations. Against %d more, which span "+
		"the draws of rho from %.4g to %.4g, it is out by %.0e at most.", len(nodes), sorted[0], sorted[len(sorted)-1], worst))
	verifyPosterior(result, "the log determinant", worst)
	return diagonal, rowSum, nil
}

// posteriorTolerance is the error that the interpolations may leave in the log posterior,
// and as a share of the largest inefficiency. Both are far below any Monte Carlo error.
const posteriorTolerance = 1e-3

func verifyPosterior(result *models.Result, what string, gap float64) {
	if gap <= posteriorTolerance {
		return
	}
	result.Converged = false
	result.Warnings = append(result.Warnings, models.Warning{Code: "spatial_accuracy", Message: fmt.Sprintf(
		"The sparse algebra lost accuracy at some draws of rho, so the fit is not verified: %s is out by %.0e. "+
			"Rho may be at an end of its range; try other neighbours, or narrow the prior rho.", what, gap)})
}

// eachFactor holds one layer's factor at a time.
func eachFactor(ctx context.Context, w *sparse.Weights, rho float64, use func(sparse.Layer, *sparse.Factor)) error {
	for _, layer := range w.Layers {
		if err := ctx.Err(); err != nil {
			return err
		}
		factor, err := layer.Plan.Factorise(rho)
		if err != nil {
			return fmt.Errorf("no spillovers can be given at rho = %g; narrow the prior rho: %w", rho, err)
		}
		use(layer, factor)
	}
	return nil
}

// inOrder returns the values sorted, and where each came from.
func inOrder(values []float64) (sorted []float64, order []int) {
	sorted, order = slices.Clone(values), make([]int, len(values))
	floats.ArgsortStable(sorted, order)
	return sorted, order
}

func posteriorTable(name, title, labelName string) models.Table {
	return results.NewTable(name, title, labelName, "estimate", "sd", "lower", "upper")
}

// addPosterior reorders the draws.
func addPosterior(table *models.Table, label string, draws []float64) {
	mean, sd := stat.MeanStdDev(draws, nil)
	interval := diagnostics.Quantiles(draws, 0.025, 0.975)
	results.AddRow(table, label, mean, sd, interval[0], interval[1])
}
