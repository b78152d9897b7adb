package spatial

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
)

const rhoName = "rho"

// Beyond these the sparse algebra has lost accuracy, and the fit is not verified.
// The first is for each row, since the determinant itself is 0 at rho = 0; the others are relative.
const (
	logDetTolerance   = 1e-8
	traceTolerance    = 1e-5
	residualTolerance = 1e-9
)

// Fit maximises the likelihood, then adds the spillovers of inefficiency, the
// marginal effects, and a comparison with the paper's simpler variants.
func (m *Model) Fit(ctx context.Context, threads int) (*models.Result, error) {
	f := &fitter{Model: m, ctx: ctx, threads: threads}
	if !m.options.NoOutcomeLag {
		f.curve = m.weights.Curve(ctx, threads)
	}
	variants, err := f.fitVariants()
	if err != nil {
		return nil, err
	}
	fitted := variants[0]
	result := fitted.result
	findings := m.Findings()
	findings.Add(result.Findings)
	result.Findings = findings

	if f.curve != nil {
		f.curve.Release()
		result.Tests = append(result.Tests, f.rhoTests(fitted, variants[1])...)
		err = f.addSpillovers(fitted)
	} else if m.weights != nil {
		lagOfOne := stat.Mean(m.weights.Lag(models.Constant(m.sample.Rows()).Values), nil)
		one := multiplier{value: 1}
		f.addEffects(result, multipliers{directOwn: one, totalOwn: one, totalLagged: multiplier{value: lagOfOne}})
	}
	if err != nil {
		return nil, err
	}
	if m.weights != nil {
		result.Efficiency = append(result.Efficiency, neighbourCounts(m.weights, m.sample.Rows()))
	}
	if len(variants) > 1 && result.Converged {
		result.Add(f.compare(variants))
	}
	return result, ctx.Err()
}

// A fitter is one call of Fit.
type fitter struct {
	*Model
	ctx     context.Context
	threads int
	// curve is nil for a model without rho.
	curve *sparse.Curve
}

func (f *fitter) addEffects(result *models.Result, by multipliers) {
	if len(f.regressors) > 0 {
		result.Tables = append(result.Tables, marginalEffects(result, f.regressors, by))
	}
}

func (f *fitter) addSpillovers(fitted *variant) error {
	result, rho, u := fitted.result, fitted.rho, fitted.u
	s, err := spill(f.ctx, f.weights, rho, u)
	if errors.Is(err, sparse.ErrSingular) {
		result.Converged = false
		result.Warnings = append(result.Warnings, models.Warning{Code: "no_spillovers", Message: fmt.Sprintf(
			"At rho = %g, %v, so no spillovers or marginal effects can be given. Try other neighbours.", rho, err)})
		return nil
	}
	if err != nil {
		return err
	}
	fitted.inefficiency = s.total
	columns := s.columns(u)
	result.Efficiency = append(result.Efficiency, columns...)

	lower := f.weights.Lower
	if f.options.NonnegativeRho {
		lower = 0
	}
	result.Statistics = append(result.Statistics,
		models.Statistic{Name: "log_jacobian", Value: s.logDet},
		models.Statistic{Name: "rho_lower", Value: lower},
		models.Statistic{Name: "rho_upper", Value: f.weights.Upper})
	result.Tables = append(result.Tables, describe(columns))

	// With f = ln|I - rho W|, tr(S W) = -f' and tr(S) = N - rho f'.
	rows := float64(len(u))
	value, slope, curvature := f.curve.At(rho)
	trace := floats.SumCompensated(s.diagonal)
	f.addEffects(result, multipliers{
		directOwn:    multiplier{trace / rows, -(slope + rho*curvature) / rows},
		directLagged: multiplier{-slope / rows, -curvature / rows},
		totalOwn:     s.own, totalLagged: s.lagged,
	})
	verify(result, s, math.Abs(value-s.logDet), math.Abs(trace-rows+rho*slope)/max(1, math.Abs(trace-rows)), f.curve.Error(rho))
	result.Notes = append(result.Notes, spilloverNotes(s, rho)...)
	return nil
}

// verify holds the interpolated determinant and its slope to the exact factor at the estimate.
func verify(result *models.Result, s *spillover, gap, traceGap, nearby float64) {
	result.Notes = append(result.Notes, fmt.Sprintf(
		"ln|I - rho W| is interpolated between exact sparse factorisations. Its error is %.0e at the estimate, and near it about %.0e, judged from the last terms of the series. Spillovers are exact but for rounding.", gap, nearby))
	if gap <= logDetTolerance*float64(len(s.total)) && traceGap <= traceTolerance && s.residual <= residualTolerance {
		return
	}
	result.Converged = false
	result.Warnings = append(result.Warnings, models.Warning{Code: "spatial_accuracy", Message: fmt.Sprintf(
		"The sparse algebra lost accuracy at this rho, so the fit is not verified: the log determinant is out by %.0e, its slope by %.0e, and the solves by %.0e. Rho may be at an end of its range; try other neighbours, or nonnegative_rho = true.",
		gap, traceGap, s.residual)})
}

func spilloverNotes(s *spillover, rho float64) []string {
	notes := []string{
		"The column efficiency is for a firm's own u. With S = (I - rho W)^-1, total inefficiency is S E[u|e], direct is the part on the diagonal of S, and indirect is the rest; each efficiency is exp(-inefficiency).",
		"With a spatial lag, beta is not a marginal effect: see the direct, indirect and total effects. Standard errors come from the Hessian, since the sandwich is not valid for rows that depend on one another.",
	}
	if rho < 0 {
		notes = append(notes, "Rho is negative, so indirect inefficiency can be negative, and efficiencies and shares can pass 1. Set nonnegative_rho = true to rule that out.")
	}
	if s.logExpected == nil {
		notes = append(notes, "The column efficiency_total_expected is left out: it needs every element of S, which is too large here.")
	}
	return notes
}
