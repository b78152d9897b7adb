package full

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// addMarginalEffects gives each determinant's effect on E[u], by row and on
// average. E[u] is the mean before the data, with the errors' distribution held
// fixed, so that the effect of an endogenous determinant is causal.
func (d *data) addMarginalEffects(f *maximise.Fit) {
	variables := terms.New(d.sample, d.sample.Inefficiency).Variables()
	switch {
	case len(variables) == 0:
		return
	case d.transform.Power < 0:
		f.Note("No marginal effects are given: under a negative power E[u] is infinite, or is set by a tail that no data reach.")
		return
	}
	// The effects do not depend on beta, pi or the correlations, so those need no steps.
	places, estimates := append(maximise.Places(d.gammaAt, d.piAt), maximise.Places(d.phiAt, d.size())...), slices.Clone(f.Values)
	f.AddMarginalEffects(variables, places, func(moved []float64, visit func(variable, first int, values []float64)) {
		for j, at := range places {
			estimates[at] = moved[j]
		}
		for variable, column := range d.effects(estimates) {
			visit(variable, 0, column.Values)
		}
	})
}

// effects returns the derivative of E[u] by each determinant, in the sample's order.
func (d *data) effects(estimates []float64) []models.Column {
	gamma := estimates[d.gammaAt:d.piAt]
	columns := terms.New(d.sample, d.sample.Inefficiency).Slopes(gamma)
	at, locations := d.matrices(d.theta(estimates)), d.sample.Inefficiency.Times(gamma)
	variance := at.Covariance[uError][uError] / (d.factors[uError] * d.factors[uError])
	rises := make([]float64, len(locations))
	switch vec.Exp(rises, locations); d.transform.Kind {
	case transform.Log:
		floats.Scale(math.Exp(variance/2), rises)
	case transform.HalfNormal:
		floats.Scale(math.Sqrt(2/math.Pi), rises)
	case transform.BoxCox:
		lambda := 1 / (math.Sqrt(at.Kappa) * d.factors[uError])
		boxCoxRises(rises, d.transform, locations, lambda, math.Sqrt(max(variance-lambda*lambda, 0)))
	case transform.Exponential:
	}
	for _, column := range columns {
		vec.Mul(column.Values, column.Values, rises)
	}
	return columns
}

// boxCoxRises writes the derivative of E[u] by each location to dst. The
// truncation is given the reduced forms' errors, which shift the location by a
// normal with the sd shiftSD. Both integrals are smooth, and are interpolated.
func boxCoxRises(dst []float64, t transform.Transform, locations []float64, lambda, shiftSD float64) {
	const reach, step, knots = 7, 0.5, 257
	mean := func(f func(e float64) float64) (total float64) {
		for e := -float64(reach); e <= reach; e += step {
			total += step * special.NormalPDF(e) * f(e)
		}
		return total
	}
	spline := func(margin float64, f func(location float64) float64) *interp.NaturalCubic {
		// The margin also keeps every use away from the spline's ends, where it is least exact.
		xs, ys := floats.Span(make([]float64, knots), floats.Min(locations)-margin, floats.Max(locations)+margin), make([]float64, knots)
		for k, x := range xs {
			ys[k] = f(x)
		}
		var s interp.NaturalCubic
		if s.Fit(xs, ys) != nil {
			return nil
		}
		return &s
	}
	given := spline(reach*shiftSD+2*lambda, func(location float64) float64 {
		return mean(func(e float64) float64 { return t.Quantile(e, location, lambda) })
	})
	for row, location := range locations {
		if dst[row] = math.NaN(); given != nil {
			dst[row] = mean(func(e float64) float64 { return given.PredictDerivative(location + shiftSD*e) })
		}
	}
}
