package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/tape"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
)

// moments say roughly what u adds to the outcome's mean and variance. They only shape the
// sampler's coordinates, so no error in them can bias a draw. A lognormal's true moments
// lie in a tail that the data hardly see, and serve worse than these from three points.
type moments struct {
	// A row's mean u is about mean, plus byLocation times how far z'gamma is from its
	// average, plus byShift times the same for the mean of u's error given the reduced forms'.
	mean, byLocation, byShift tape.Var
	// Within a row, u is loading times a standard score of its error, plus a part with the variance rest.
	loading, rest tape.Var
	// Box-Cox's truncation gives that error the mean errorMean, and an sd of errorShare times lambda.
	errorMean, errorShare tape.Var
}

// Gauss and Hermite's three points are 0 and these many sds to each side.
const outerPoint = 1.7320508075688772

// threePoints returns the mean of a function of a standard normal, its regression
// on that normal, and the variance about the regression.
func threePoints(low, middle, high tape.Var) (mean, loading, rest tape.Var) {
	bend := low.Add(high).AddScaled(-2, middle)
	return middle.AddScaled(1.0/6, bend), high.Sub(low).Affine(0.5/outerPoint, 0), bend.Square().Affine(1.0/18, 0)
}

// lognormalPoints is threePoints for exp(sd times the normal).
func lognormalPoints(t *tape.Tape, sd tape.Var) (mean, loading, rest tape.Var) {
	high := sd.Affine(outerPoint, 0).Exp()
	return threePoints(high.Inverse(), t.Number(1), high)
}

// uMoments takes the average location, the variance over rows of what scales u, and lambda.
func uMoments(t *tape.Tape, h transform.Transform, location, variance, lambda tape.Var) moments {
	u := moments{errorMean: t.Number(0), errorShare: t.Number(1)}
	// First come the moments of a row at the average location. elasticity is d ln(mean)/d location.
	elasticity := t.Number(1)
	switch h.Kind {
	case transform.Log:
		u.mean, u.loading, u.rest = lognormalPoints(t, lambda)
		u.scale(location.Exp())
	case transform.BoxCox:
		u.setBoxCox(h, location, lambda)
		elasticity = u.loading.Mul(u.errorShare).Div(lambda.Mul(u.mean))
	case transform.Exponential:
		u.mean, u.loading, u.rest = t.Number(1), t.Number(0.9032), t.Number(0.1842)
		u.scale(location.Exp())
	case transform.HalfNormal:
		u.mean, u.loading, u.rest = t.Number(0.7979), t.Number(0.5809), t.Number(0.0259)
		u.scale(location.Exp())
	}

	// The floor keeps the root smooth where nothing varies.
	sd := variance.Mul(elasticity.Square()).Affine(1, 1e-4).Sqrt()
	mean, loading, rest := lognormalPoints(t, sd)
	spread := rest.Add(loading.Square())
	u.byLocation = u.mean.Mul(elasticity).Mul(loading.Div(sd))
	u.byShift = u.byLocation
	if !h.HasLambda() {
		// Of a normal score, only the share lambda varies within a row.
		u.byShift, u.loading = u.loading.Mul(mean), u.loading.Mul(lambda)
	}
	u.rest = u.rest.Mul(spread.Add(mean.Square())).Add(spread.Mul(u.loading.Square()))
	u.mean, u.loading = u.mean.Mul(mean), u.loading.Mul(mean)
	return u
}

func (u *moments) scale(by tape.Var) {
	u.mean, u.loading, u.rest = u.mean.Mul(by), u.loading.Mul(by), u.rest.Mul(by.Square())
}

// setBoxCox writes u as (|p| lambda (z - bound))^(1/p), for a standard normal z above the bound.
func (u *moments) setBoxCox(h transform.Transform, location, lambda tape.Var) {
	p := h.Power
	unit := lambda.Affine(math.Abs(p), 0)
	bound := location.Affine(-p, -1).Div(unit)
	var us, errors [3]tape.Var
	for k := range us {
		value := h.Quantile(float64(k-1)*outerPoint, location.Value, lambda.Value)
		above := math.Pow(value, p) / unit.Value
		// At a fixed quantile, the hazard at z times dz is that at the bound times its change.
		rise := math.Exp(logHazard(bound.Value) - logHazard(bound.Value+above))
		excess := bound.Apply(above, rise-1)
		raised := excess.Mul(unit)
		us[k], errors[k] = raised.Apply(value, value/(p*raised.Value)), bound.Add(excess).Affine(math.Copysign(1, p), 0)
	}
	u.mean, u.loading, u.rest = threePoints(us[0], us[1], us[2])
	u.errorMean, u.errorShare, _ = threePoints(errors[0], errors[1], errors[2])
	u.errorMean = u.errorMean.Mul(lambda)
}

func logHazard(z float64) float64 { return special.LogNormalPDF(z) - special.LogNormalCDF(-z) }
