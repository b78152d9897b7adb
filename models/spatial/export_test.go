package spatial

import (
	"context"
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
)

// KolmogorovSurvival is open to the tests.
var KolmogorovSurvival = kolmogorovSurvival

// Verify gives the verdict on a fit of so many rows whose determinant is out by a gap.
func Verify(rows int, gap float64) *models.Result {
	result := &models.Result{Converged: true}
	verify(result, &spillover{total: make([]float64, rows)}, gap, 0, gap)
	return result
}

// EffectsAt gives the marginal effects at estimates that another program made.
func (m *Model) EffectsAt(ctx context.Context, estimates []models.Estimate) (*models.Result, error) {
	f := &fitter{Model: m, ctx: ctx, curve: m.weights.Curve(ctx, 1)}
	v := &variant{result: &models.Result{Estimates: estimates, Converged: true}, u: make([]frontier.Conditional, m.sample.Rows())}
	for i := range v.u {
		v.u[i] = frontier.Conditional{SigmaU: math.SmallestNonzeroFloat32, D: 1}
	}
	v.rho = estimates[parameterIndex(v.result, rhoName)].Estimate
	return v.result, f.addSpillovers(v)
}

// DropDeterminant breaks a Bayesian model, by taking ln|I - rho W| for 0.
func DropDeterminant(model models.Bayesian) {
	b := model.(*bayesian)
	*b.curve = *sparse.NewCurve(context.Background(), nil, b.spatial.weights.Lower, b.spatial.weights.Upper, 1)
}
